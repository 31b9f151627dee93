import type { ToolCall } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { asText } from "../format/json.ts";
import { Button } from "../ui/button.tsx";
import { Code } from "../ui/code.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";

export function Approval({ runId, call }: { runId: string; call: ToolCall }): ReactNode {
  const [reason, setReason] = useState("");
  const { mutate, error, isPending, variables } = useMutation({
    mutationFn: (approve: boolean) =>
      api().runs.decide(runId, {
        call_id: call.call_id,
        approve,
        reason: reason.trim() || undefined,
      }),
  });
  return (
    <fieldset className="approval" aria-label={`Call to ${call.name}`}>
      <p>
        The agent asks to call <strong>{call.name}</strong> with:
      </p>
      <Code text={asText(call.arguments)} />
      {error && <ErrorNotice error={error} />}
      <div className="form-actions">
        <input
          aria-label="Reason"
          placeholder="Reason (optional)"
          maxLength={500}
          value={reason}
          onChange={({ target }) => setReason(target.value)}
        />
        <div className="row">
          <Button busy={isPending && !variables} onClick={() => mutate(false)}>
            Deny
          </Button>
          <Button kind="primary" busy={isPending && variables} onClick={() => mutate(true)}>
            Approve
          </Button>
        </div>
      </div>
    </fieldset>
  );
}
