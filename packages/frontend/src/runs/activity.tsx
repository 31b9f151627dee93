import type { Run } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { LoaderCircle } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../api/identity.ts";
import { asAgentItem } from "../api/items.ts";
import type { Progress } from "../api/live-run.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Time } from "../ui/time.tsx";
import { Approval } from "./approval.tsx";

interface Props {
  run: Run;
  progress: Progress;
  /** A trial's token can only read. */
  readOnly?: boolean;
}

/** What an open run is doing, and what can be done about it. */
export function Activity({ run, progress, readOnly }: Props): ReactNode {
  const cancelling = useMutation({ mutationFn: () => api().runs.cancel(run.id) });
  const action = run.required_action;
  if (action && readOnly)
    return <p>This run needs a tool call approved, which takes an account.</p>;
  return (
    <>
      {action?.approvals.map((call) => (
        <Approval key={call.call_id} runId={run.id} call={call} />
      ))}
      <div className="working">
        {!action && <LoaderCircle className="spin" />}
        <span>
          {action ? (
            <>
              Waits until <Time at={action.expires_at} />
            </>
          ) : (
            doing(run, progress)
          )}
        </span>
        {!readOnly && (
          <span className="push">
            <Button small busy={cancelling.isPending} onClick={() => cancelling.mutate()}>
              Cancel run
            </Button>
          </span>
        )}
      </div>
      {cancelling.error && <ErrorNotice error={cancelling.error} />}
    </>
  );
}

function doing({ status, waiting }: Run, { items, draft }: Progress): string {
  if (waiting) {
    const at = new Date(waiting.until).toLocaleTimeString();
    return `The model is busy. The run waits at no cost, and tries again at ${at}.`;
  }
  if (draft) return "Writing…";
  const last = items.map(asAgentItem).at(-1);
  if (last?.type === "tool_call") return `Calling ${last.name}…`;
  if (last?.type === "handoff") return `Handed to ${last.to}…`;
  return status === "pending" ? "Starting…" : "Working…";
}
