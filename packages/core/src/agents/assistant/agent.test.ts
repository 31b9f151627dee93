import { expect, it } from "vitest";
import { scriptedModel } from "../../../test/support/scripted-model.ts";
import { createRunner } from "../../engine/runner.ts";
import { assistant } from "./agent.ts";

const call = (name: string, args = {}) => ({ calls: [{ name, arguments: args }] });

it("writes, lists and reads files in its workspace", async () => {
  const model = scriptedModel([
    call("write_file", { path: "./plan.md", content: "Café" }),
    call("list_files"),
    call("read_file", { path: "plan.md" }),
    call("read_file", { path: "missing.md" }),
    "Saved.",
  ]);
  const result = await createRunner({ model }).run(assistant, "Save a plan");

  expect(result).toMatchObject({ status: "completed", output: "Saved." });
  expect(model.requests[4].messages.filter(({ role }) => role === "tool")).toMatchObject([
    { text: "Wrote 5 bytes to plan.md." },
    { text: '[{"path":"plan.md","bytes":5}]' },
    { text: "Café" },
    { isError: true, text: expect.stringContaining("list_files") },
  ]);
});

it("hands a run to a specialist", async () => {
  const model = scriptedModel([call("transfer_to_research"), "# Rates\n\nThey rose."]);
  const result = await createRunner({ model }).run(assistant, "What did rates do?");
  expect(result).toMatchObject({ stopReason: "handoff", output: { title: "Rates" } });
});
