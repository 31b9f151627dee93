import type { Feedback, Run } from "@faregate/client";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Bot, ChevronRight, Hourglass } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { asAgentItem } from "../api/items.ts";
import { count } from "../format/numbers.ts";
import { duration } from "../format/times.ts";
import { Card } from "../ui/card.tsx";
import { Empty } from "../ui/empty.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Comments } from "./comments.tsx";
import { StepDetail } from "./step-detail.tsx";
import { summarizeStep } from "./step-summary.ts";
import { type Span, type Step, stepsOf } from "./steps.ts";

export function Timeline({ run }: { run: Run }): ReactNode {
  const items = useQuery({
    queryKey: ["items", run.id, run.status],
    queryFn: () => api().runs.items(run.id).all(),
    placeholderData: keepPreviousData,
    refetchInterval: run.status === "running" && 1000,
  });
  const { data: feedback = [] } = useQuery({
    queryKey: ["feedback", run.id],
    queryFn: () => api().runs.feedback(run.id).all(),
  });
  return (
    <Card title="Timeline" flush>
      <Loaded query={items}>
        {(all) => {
          const steps = stepsOf(all, run.created_at);
          const total = steps.reduce((end, { to }) => Math.max(end, to), 1);
          if (steps.length === 0) return <Empty icon={Hourglass} title="No steps" />;
          return (
            <ol className="timeline">
              {steps.map((step) => (
                <Row
                  key={step.item.id}
                  step={step}
                  total={total}
                  needsApproval={awaitsApproval(run, step)}
                  feedback={feedback.filter(
                    ({ item_id }) => item_id === step.item.id || item_id === step.result?.id,
                  )}
                />
              ))}
            </ol>
          );
        }}
      </Loaded>
    </Card>
  );
}

function awaitsApproval({ required_action }: Run, { item }: Step): boolean {
  const own = asAgentItem(item);
  const approvals = required_action?.approvals ?? [];
  return own?.type === "tool_call" && approvals.some(({ call_id }) => call_id === own.call_id);
}

interface RowProps {
  step: Step;
  total: number;
  needsApproval: boolean;
  feedback: Feedback[];
}

function Row({ step, total, needsApproval, feedback }: RowProps): ReactNode {
  const [open, setOpen] = useState(false);
  const { name, preview, icon: Icon, tone } = summarizeStep(step);
  // A client-driven item may have any value as `usage`, so check the values.
  const { input_tokens, output_tokens } = asAgentItem(step.item)?.usage ?? {};
  const used = Number(input_tokens) + Number(output_tokens);
  const tokens = used > 0 && <span className="step-tokens">{count(used, "token")}</span>;
  return (
    <>
      {step.asked && (
        <li className="step info">
          <span />
          <span className="glyph">
            <Bot />
          </span>
          <span className="step-name">
            <strong>Model</strong> Calls {name}
          </span>
          {tokens}
          <Bar span={step.asked} total={total} />
        </li>
      )}
      <li>
        <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
          <summary className={`step ${tone}`}>
            <ChevronRight />
            <span className="glyph">
              <Icon />
            </span>
            <span className="step-name">
              <strong>{name}</strong>{" "}
              {feedback.length > 0 && (
                <span className="badge info">{count(feedback.length, "note")}</span>
              )}{" "}
              {needsApproval ? "Needs approval" : preview}
            </span>
            {!step.asked && tokens}
            <Bar
              span={step}
              total={total}
              untimed={step.item.type === "tool_call" && !step.result}
            />
          </summary>
          {open && (
            <div className="step-body">
              <StepDetail {...step} />
              <Comments item={step.item} feedback={feedback} />
            </div>
          )}
        </details>
      </li>
    </>
  );
}

function Bar({
  span: { from, to },
  total,
  untimed,
}: {
  span: Span;
  total: number;
  untimed?: boolean;
}): ReactNode {
  return (
    <>
      <span className="track">
        <span
          style={{
            left: `min(${(100 * from) / total}%, 100% - 4px)`,
            width: `${(100 * (to - from)) / total}%`,
          }}
        />
      </span>
      <span className="step-time">{untimed ? "–" : duration(to - from)}</span>
    </>
  );
}
