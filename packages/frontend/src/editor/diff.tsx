import { diffLines } from "diff";
import type { ReactNode } from "react";
import { asText } from "../format/json.ts";

const MAX_EDITS = 2000;

export function Diff({ before, after }: { before: unknown; after: unknown }): ReactNode {
  const [old, next] = [textOf(before), textOf(after)];
  const parts = diffLines(old, next, { maxEditLength: MAX_EDITS }) ?? [
    { value: old, removed: true, added: false },
    { value: next, removed: false, added: true },
  ];
  const lines = parts.flatMap(({ value, added, removed }) =>
    value
      .split("\n")
      .slice(0, -1)
      .map((text) => ({
        text,
        Tag: added ? ("ins" as const) : removed ? ("del" as const) : ("span" as const),
      })),
  );
  return (
    <div className="diff">
      {lines.map(({ text, Tag }, index) => (
        <Tag key={index}>{text}</Tag>
      ))}
    </div>
  );
}

function textOf(value: unknown): string {
  return value === undefined ? "" : `${asText(value)}\n`;
}
