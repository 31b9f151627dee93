import type { Item } from "@faregate/client";
import type { ReactNode } from "react";
import { asAgentItem } from "../api/items.ts";
import { ModelText } from "../result/text.tsx";
import { StepDetail } from "../runs/step-detail.tsx";
import { summarizeStep } from "../runs/step-summary.ts";
import { stepsOf } from "../runs/steps.ts";

/** Messages in full, and the steps between them folded. */
export function Messages({
  items,
  actionsOf,
}: {
  items: Item[];
  actionsOf?(item: Item): ReactNode;
}): ReactNode {
  return stepsOf(items, items[0]?.created_at ?? "").map((step) => {
    const own = asAgentItem(step.item);
    if (own?.type === "message") {
      return (
        <Message key={own.id} from={own.role} text={own.content}>
          {actionsOf?.(own)}
        </Message>
      );
    }
    const { name, preview } = summarizeStep(step);
    return (
      <details key={step.item.id} className="aside-step">
        <summary>
          <strong>{name}</strong> {preview}
        </summary>
        <div className="step-body">
          <StepDetail {...step} />
        </div>
      </details>
    );
  });
}

export function Message({
  from,
  text,
  children,
}: {
  from: "user" | "assistant";
  text: string;
  children?: ReactNode;
}): ReactNode {
  const isUser = from === "user";
  return (
    <article
      className={isUser ? "message user" : "message assistant"}
      aria-label={isUser ? "You" : "Agent"}
    >
      {isUser ? <p className="bubble">{text}</p> : <ModelText text={text} />}
      {children}
    </article>
  );
}
