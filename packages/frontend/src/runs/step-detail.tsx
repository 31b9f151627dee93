import type { ReactNode } from "react";
import { asAgentItem, bodyOf } from "../api/items.ts";
import { asText, pretty } from "../format/json.ts";
import { ModelText } from "../result/text.tsx";
import { Code } from "../ui/code.tsx";
import type { Step } from "./steps.ts";

export function StepDetail({ item, result }: Pick<Step, "item" | "result">): ReactNode {
  const own = asAgentItem(item);
  if (own?.type === "message" && own.role === "user")
    return <p className="verbatim">{own.content}</p>;
  if (own?.type === "message" || own?.type === "reasoning") return <ModelText text={own.content} />;
  if (own?.type !== "tool_call") return <Code text={pretty(bodyOf(item))} />;
  return (
    <>
      <section>
        <h3>Arguments</h3>
        <Code text={asText(own.arguments)} />
      </section>
      {result && (
        <section>
          <h3>{result.is_error ? "Error" : "Result"}</h3>
          <Code text={asText(result.result)} plain={typeof result.result === "string"} />
        </section>
      )}
    </>
  );
}
