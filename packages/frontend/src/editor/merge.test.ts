import { expect, it } from "vitest";
import { merge } from "./merge.ts";

it("keeps both sides' edits, a removal too, and names only real clashes", () => {
  const base = { name: "a", system: "a", description: "a", model: "a", temperature: 1 };
  const mine = { name: "same", system: "mine", description: "a", model: "a" };
  const theirs = { name: "same", system: "theirs", description: "theirs", temperature: 1 };
  expect(merge(base, mine, theirs)).toEqual({
    merged: { name: "same", system: "mine", description: "theirs" },
    clashes: ["system"],
    taken: ["description", "model"],
  });
});
