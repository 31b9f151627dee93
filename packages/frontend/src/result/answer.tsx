import type { Run } from "@faregate/client";
import type { ReactNode } from "react";
import type { Schema } from "../form/schema.ts";
import { isRecord } from "../format/json.ts";
import { Highlights } from "./highlights.tsx";
import { OutsideLink, safeUrl } from "./link.tsx";
import { Markdown } from "./markdown.tsx";
import { Value } from "./value.tsx";

interface Citation {
  url: string;
  title?: unknown;
  quote?: unknown;
}

/** A completed run's answer. An agent with no Markdown of its own has its output laid out instead. */
export function Answer({
  run: { output, content },
  schema,
}: {
  run: Run;
  schema: Schema;
}): ReactNode {
  const citations = citationsOf(output);
  const isBare = typeof output !== "string" && /^\s*(```json|[{[]\s*["{\]}]|$)/.test(content);
  // Drop the Markdown list of sources: the cards below show the same, with quotes.
  const text = citations.length > 0 ? content.replace(/\n## Sources\n(\n\d+\. .*)+$/, "") : content;
  return (
    <>
      <Highlights output={output} schema={schema} />
      {isBare ? <Value value={output} /> : <Markdown text={text} />}
      {citations.length > 0 && !isBare && (
        <div className="citations">
          <h3>Sources</h3>
          <ol>
            {citations.map(({ url, title, quote }) => (
              <li key={url}>
                <OutsideLink href={url}>{typeof title === "string" ? title : url}</OutsideLink>
                <span className="caption">{safeUrl(url)?.hostname}</span>
                {typeof quote === "string" && <q>{quote}</q>}
              </li>
            ))}
          </ol>
        </div>
      )}
    </>
  );
}

function citationsOf(output: unknown): Citation[] {
  if (!isRecord(output) || !Array.isArray(output.citations)) return [];
  return output.citations.filter((entry) => isRecord(entry) && typeof entry.url === "string");
}
