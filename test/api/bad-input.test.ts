import { ErrorBody } from "@faregate/metadata";
import { expect, it } from "vitest";
import { caller } from "../support/http.ts";
import { testStack } from "../support/stack.ts";
import { WRITES } from "../support/table.ts";

const nested = (depth) => `{"prompt":"x","context":${'{"a":'.repeat(depth)}1${"}".repeat(depth)}}`;
const csv = { "content-type": "text/csv" };

it.each([
  ["no prompt", "/intake", {}, {}, "prompt", /Required/],
  ["no agent", "/v1/sessions", {}, {}, "agent", /Required/],
  ["a blank prompt", "/intake", { prompt: " \n" }, {}, "prompt", /empty/],
  ["a number for a prompt", "/assistant", { prompt: 4 }, {}, "prompt", /string/],
  ["a misspelt field", "/assistant", { prompt: "x", contxt: "y" }, {}, "contxt", /Unknown field/],
  [
    "a bad nested field",
    "/intake",
    { prompt: "x", sender: { email: 4 } },
    {},
    "sender.email",
    /string/,
  ],
  ["a list for a body", "/assistant", [], {}, undefined, /object/],
  ["broken JSON", "/assistant", '{"prompt":', {}, undefined, /not valid JSON/],
  ["deep nesting", "/assistant", nested(100_000), {}, undefined, /64 levels/],
  [
    "a million values",
    "/v1/sessions/x/events",
    { events: new Array(1e6).fill({}) },
    {},
    undefined,
    /100,000 values/,
  ],
  ["an empty text body", "/assistant", "", { "content-type": "text/plain" }, "prompt", /empty/],
  ["CSV for an agent that takes none", "/intake", "a,b", csv, undefined, /does not take text\/csv/],
  ["an ambiguous figure", "/report", "Metric;Current\nLeads;1.234\n", csv, "metrics", /1\.234/],
  ["a compressed body", "/assistant", "x", { "content-encoding": "gzip" }, undefined, /compressed/],
  [
    "a long Idempotency-Key",
    "/assistant",
    { prompt: "x" },
    { "idempotency-key": "k".repeat(256) },
    "Idempotency-Key",
    /255/,
  ],
  ["a wait that is too long", "/assistant?wait=26", { prompt: "x" }, {}, "wait", /25/],
  [
    "bad input in the long form",
    "/v1/runs",
    { agent: "intake", input: {} },
    {},
    "input.prompt",
    /Required/,
  ],
  [
    "a fraction of a credit",
    "/v1/runs",
    { agent: "intake", input: "x", max_credits: 1.5 },
    {},
    "max_credits",
    /int/,
  ],
  [
    "too much metadata",
    "/v1/runs",
    { agent: "intake", input: "x", metadata: { a: "é".repeat(9000) } },
    {},
    "metadata",
    /16 KiB/,
  ],
])("refuses %s by name, and writes nothing", async (_, path, body, headers, param, message) => {
  const { user, calls } = await testStack();
  calls.length = 0;
  const response = await user.post(path, body, headers);

  expect(response.status).toBe(400);
  const { error, request_id } = ErrorBody.parse(response.body);
  expect(error.type).toBe("invalid_request_error");
  expect(error.param).toBe(param);
  expect(error.message).toMatch(message);
  expect(request_id).toBe(response.headers.get("request-id"));
  expect(calls.filter(({ operation }) => WRITES.has(operation))).toEqual([]);
});

it("refuses a body over 4 MiB, with or without a declared length", async () => {
  const { user, url } = await testStack();
  const body = JSON.stringify({ prompt: "x".repeat(4 * 1024 * 1024) });
  expect(await user.post("/assistant", body)).toMatchObject({
    status: 413,
    body: { error: { type: "request_too_large" } },
  });
  const chunked = caller(url, user.key, (to, init) =>
    fetch(to, { ...init, body: new Blob([body]).stream(), duplex: "half" }),
  );
  expect((await chunked.post("/assistant", "")).status).toBe(413);
  expect(await user.credits()).toEqual({ available: 10, held: 0 });
});

it.each([
  ["a byte-order mark", Buffer.from('\uFEFF{"prompt":"é"}'), {}],
  ["UTF-16", Buffer.from('\uFEFF{"prompt":"é"}', "utf16le"), {}],
  [
    "the form type that curl -d sends",
    '{"prompt":"é"}',
    { "content-type": "application/x-www-form-urlencoded" },
  ],
])("takes JSON with %s", async (_, body, headers) => {
  const { user } = await testStack();
  expect((await user.run("/assistant", body, headers)).input).toEqual({ prompt: "é" });
});

it("keeps awkward JSON exactly as it was sent", async () => {
  const { user } = await testStack();
  const context = `{"__proto__":{"a":1e300},"":"\\u0000\\ud800","brackets":"${"[".repeat(100)}\\"","deep":${nested(50)}}`;
  const run = await user.run("/assistant", `{"prompt":"x","context":${context}}`);
  expect(run.status).toBe("completed");
  expect(JSON.stringify(run.input.context)).toBe(JSON.stringify(JSON.parse(context)));
});

it.each([
  "/nope",
  "/agent/run_x",
  `/agent/${"x".repeat(5000)}`,
  "/v1/runs/%E0%A4%A",
  "/intake/run_x",
])("gives the error envelope for an unknown path (%#)", async (path) => {
  const { user } = await testStack();
  expect(await user.get(path)).toMatchObject({
    status: 404,
    body: { error: { type: "not_found_error" } },
  });
});

it.each([
  "limit=0",
  "limit=101",
  "limit=x",
  "cursor=garbage",
  `cursor=${Buffer.from(`after:${"ÿ".repeat(700)}`, "latin1").toString("base64url")}`,
  "status=done",
])("refuses a list with %s", async (query) => {
  const { user } = await testStack();
  expect(await user.get(`/v1/runs?${query}`)).toMatchObject({
    status: 400,
    body: { error: { param: query.split("=")[0] } },
  });
});
