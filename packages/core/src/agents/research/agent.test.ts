import { expect, it } from "vitest";
import { scriptedModel } from "../../../test/support/scripted-model.ts";
import { createRunner } from "../../engine/runner.ts";
import { research } from "./agent.ts";

const run = (reply: unknown, traits = {}) =>
  createRunner({ model: scriptedModel([reply], traits) }).run(research, "What did\nrates do?");

it("cites each web page that the provider cited, once", async () => {
  const { output, content } = await run({
    text: "# Rates\n\nThey rose. See https://example.com/invented",
    citations: [
      { url: "https://example.com/a", title: "A [1]", quote: "rose" },
      { url: "https://example.com/a?utm_source=x#top", title: "A again" },
      { url: "https://example.com/a?page=2", title: "" },
      { url: "mailto:info@example.com", title: "Mail" },
      { url: "not a url", title: "Broken" },
    ],
  });
  expect(output).toEqual({
    title: "Rates",
    answer: "They rose. See https://example.com/invented",
    citations: [
      { url: "https://example.com/a", title: "A [1]", quote: "rose" },
      { url: "https://example.com/a?page=2", title: "example.com", quote: null },
    ],
  });
  expect(content).toContain("1. [A \\[1\\]](<https://example.com/a>)");
});

it("finds the title after a remark about searching", async () => {
  expect((await run("I will search.# Rates\nThey rose.")).output.title).toBe("Rates");
});

it("takes the question as the title when the model gives none", async () => {
  const { output, content } = await run("C# is fine.");
  expect(output).toEqual({ title: "What did rates do?", answer: "C# is fine.", citations: [] });
  expect(content).toContain("No sources were cited.");
});

it("fails on a model that cannot search", async () => {
  const result = await run("From memory", { searches: false });
  expect(result).toMatchObject({ status: "failed", error: { type: "unsupported" } });
});
