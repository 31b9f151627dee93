import SwaggerParser from "@apidevtools/swagger-parser";
import { createApi } from "@faregate/core/app/api";
import Ajv from "ajv/dist/2020.js";
import { Agent } from "faregate";
import { expect, it } from "vitest";
import * as z from "zod";
import { testStack } from "../support/stack.ts";
import { checker } from "./checker.ts";

const HOSTILE = `</code><script>alert(1)</script><img src=x onerror="alert(1)">`;
const Tree = z.object({
  label: z.string().describe(HOSTILE),
  get children() {
    return z.array(Tree).optional();
  },
});
const outline = new Agent({
  name: "outline",
  description: HOSTILE,
  input: z.object({ tree: Tree, [HOSTILE]: z.enum([HOSTILE]).optional() }),
  example: { tree: { label: HOSTILE } },
  output: Tree,
});

async function served() {
  const stack = await testStack({ config: { agents: [outline] } });
  const document = await (await fetch(`${stack.url}/openapi.json`)).json();
  return { stack, document };
}

it("passes an outside validator, which does find a fault", async () => {
  const { document } = await served();
  const validate = (given) =>
    SwaggerParser.validate(structuredClone(given), { resolve: { external: false } });
  await validate(document);

  // That validator does not look inside schemas, or compare a path with its parameters.
  const ajv = new Ajv();
  for (const [name, schema] of Object.entries(document.components.schemas))
    expect(ajv.validateSchema(schema), name).toBe(true);
  const ids = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.values(methods).map(({ operationId, parameters }) => {
      const inPath = parameters.filter((one) => one.in === "path").map(({ name }) => `{${name}}`);
      expect(inPath).toEqual(path.match(/\{\w+\}/g) ?? []);
      return operationId;
    }),
  );
  expect(new Set(ids).size).toBe(ids.length);

  delete document.paths["/health"].get.responses[200].description;
  await expect(validate(document)).rejects.toThrow("description");
});

it("gives each agent a path with its own input and output, even recursive ones", async () => {
  const { document } = await served();
  const types = (path) => Object.keys(document.paths[path].post.requestBody.content);
  expect(types("/report")).toEqual(expect.arrayContaining(["text/plain", "text/csv"]));
  expect(types("/outline")).toEqual(["application/json"]);
  expect(document.paths["/intake"].post.responses[202].content["application/json"].schema).toEqual({
    $ref: "#/components/schemas/intake.Run",
  });

  const { check, faults } = checker(document);
  const fits = (name, value) => {
    check(name, ["components", "schemas", name], value);
    return faults.splice(0).length === 0;
  };
  const tree = (leaf) => ({ label: "a", children: [{ label: "b", children: [leaf] }] });
  expect(fits("outline.Input", { tree: tree({ label: "c" }) })).toBe(true);
  expect(fits("outline.Input", { tree: tree({ label: 3 }) })).toBe(false);
  expect(fits("outline.Output", tree({ label: "c" }))).toBe(true);
  expect(fits("outline.Output", tree({}))).toBe(false);
  expect(fits("Run", { type: "run" })).toBe(false);
});

it("shows a page with no script, no other host, no broken link and an author's text escaped", async () => {
  const { stack, document } = await served();
  const response = await fetch(`${stack.url}/docs`);
  const page = await response.text();

  expect(response.headers.get("content-security-policy")).toMatch(
    /^default-src 'none'; style-src 'sha256-/,
  );
  expect(page).not.toMatch(/<script|<img|\[object |undefined/);
  expect(page).toContain("&lt;script&gt;");
  const ids = new Set([...page.matchAll(/ id="([^"]*)"/g)].map(([, id]) => `#${id}`));
  const links = new Set([...page.matchAll(/ href="([^"]*)"/g)].map(([, href]) => href));
  expect([...links].filter((href) => !ids.has(href))).toEqual(["data:,", "/openapi.json"]);
  for (const { operationId } of Object.values(document.paths).flatMap(Object.values))
    expect(ids).toContain(`#${operationId}`);
});

it("names the stage's prefix in the document and on the page", async () => {
  const api = createApi((await testStack()).ports, { adminKey: undefined });
  const get = (path) => api.fetch(new Request(`https://api.invalid${path}`), { basePath: "/dev" });

  expect((await (await get("/openapi.json")).json()).servers).toEqual([
    { url: "https://api.invalid/dev" },
  ]);
  const page = await (await get("/docs/")).text();
  expect(page).toContain('href="/dev/openapi.json"');
  expect(page).toContain("https://api.invalid/dev/intake");
});
