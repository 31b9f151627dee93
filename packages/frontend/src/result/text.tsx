import type { ReactNode } from "react";
import { Markdown } from "./markdown.tsx";
import { parsePartial } from "./partial-json.ts";
import { Value } from "./value.tsx";

/** What a model wrote, finished or not. A structured agent writes JSON, which is shown as fields. */
export function ModelText({ text }: { text: string }): ReactNode {
  const fields = parsePartial(text);
  return fields === undefined ? <Markdown text={text} /> : <Value value={fields} />;
}
