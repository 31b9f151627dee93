import { ApiError, ConnectionError } from "@faregate/client";
import type { ReactNode } from "react";
import { Button } from "./button.tsx";
import { Notice } from "./notice.tsx";

export function ErrorNotice({ error, retry }: { error: Error; retry?(): void }): ReactNode {
  const answer = error instanceof ApiError ? error : undefined;
  if (answer?.upgradeUrl) {
    const plans = (
      <a className="button primary small" href="#/plans">
        See plans
      </a>
    );
    return (
      <Notice
        tone="warn"
        title={answer.type === "billing_error" ? "Not enough credits" : undefined}
        action={plans}
      >
        {error.message}
      </Notice>
    );
  }
  const again = retry && answer?.status !== 404 && (
    <Button small onClick={retry}>
      Try again
    </Button>
  );
  return (
    <Notice
      tone="bad"
      title={error instanceof ConnectionError ? "The API cannot be reached" : undefined}
      action={again}
    >
      {error.message}
      {answer?.type === "api_error" && answer.requestId && (
        <div className="caption">Request {answer.requestId}</div>
      )}
    </Notice>
  );
}
