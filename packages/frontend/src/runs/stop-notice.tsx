import type { Run, StopReason } from "@faregate/client";
import type { ReactNode } from "react";
import { count } from "../format/numbers.ts";
import { Notice } from "../ui/notice.tsx";

const STOP_TITLES: Record<StopReason, string | undefined> = {
  end_turn: undefined,
  handoff: undefined,
  max_turns_reached: "The agent ran out of turns",
  budget_reached: "The run reached its limit of credits",
  guardrail_blocked: "A guardrail stopped the run",
  idle_timeout: "The run waited too long",
  cancelled: "The run was cancelled",
  error: "The run failed",
};

/** Says why a run ended badly, and what that cost. Nothing for one that ended well. */
export function StopNotice({ run, action }: { run: Run; action?: ReactNode }): ReactNode {
  const title = run.stop_reason && STOP_TITLES[run.stop_reason];
  if (!title)
    return (
      run.truncated && (
        <Notice tone="warn">The answer was cut at the agent's limit on tokens.</Notice>
      )
    );
  const { charged } = run.credits;
  return (
    <Notice tone={run.status === "failed" ? "bad" : "warn"} title={title} action={action}>
      {run.error && <p>{run.error.message}</p>}
      <p>{charged === 0 ? "Nothing was charged." : `It cost ${count(charged, "credit")}.`}</p>
    </Notice>
  );
}
