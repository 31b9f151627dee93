import { expect, it } from "vitest";
import { paragraphs, section, table } from "./markdown.ts";

it("keeps a cell's text inside its cell", () => {
  const lines = table(["A", "B"], [["x | y\nz", "ends in \\"]]).split("\n");
  expect(lines).toEqual(["| A | B |", "| --- | --- |", "| x \\| y z | ends in \\\\ |"]);
});

it("lets no text open a fence, a heading, an image or a tag", () => {
  expect(paragraphs("```\n\n# Total\n\n![a](b) <img>")).toBe(
    "\\`\\`\\`\n\n\\# Total\n\n!\\[a\\](b) \\<img>",
  );
});

it("leaves out an empty section", () => {
  expect(section("Risks", table(["Risk"], []))).toBe("");
});
