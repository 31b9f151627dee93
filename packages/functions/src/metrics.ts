import type { LogFields } from "@faregate/core/shared/log";

export const NAMESPACE = "Faregate";
export const SERVICE = "faregate";

/** Every metric, with its unit. CloudWatch bills by the series, so none is split by account. */
export const UNITS = {
  RequestLatency: "Milliseconds",
  RunsClosed: "Count",
  RunErrors: "Count",
  RunsOverdue: "Count",
  RunsAbandoned: "Count",
  RunDuration: "Milliseconds",
  InputTokens: "Count",
  OutputTokens: "Count",
  CreditsCharged: "Count",
  StripeEventsFailed: "Count",
  ProviderUnavailable: "Count",
  StageSpendingHigh: "Count",
  StageSpendingReached: "Count",
  MailsFailed: "Count",
  Faults: "Count",
} as const;

export type MetricName = keyof typeof UNITS;

/** The endings that mean no worker could do the run, whatever its agent or model. */
const ABANDONED: unknown[] = ["too_many_attempts", "never_started"];

/** What a logged event counts towards. Core knows nothing of metrics. */
export function metricsOf(
  level: "info" | "error",
  event: string,
  fields: LogFields,
): Partial<Record<MetricName, LogFields[string]>> {
  switch (event) {
    case "request":
      return { RequestLatency: fields.duration_ms };
    case "run_closed":
      return {
        RunsClosed: 1,
        RunErrors: Number(fields.stop_reason === "error"),
        RunsAbandoned: Number(ABANDONED.includes(fields.error_type)),
        RunDuration: fields.duration_ms,
        InputTokens: fields.input_tokens,
        OutputTokens: fields.output_tokens,
        CreditsCharged: fields.credits,
      };
    case "run_overdue":
      // A halted run is being ended, mostly because its caller never came back. It is not stuck.
      return fields.halt ? {} : { RunsOverdue: 1 };
    case "stripe_event_failed":
    case "second_subscription":
      return { StripeEventsFailed: 1 };
    case "mail_failed":
      return { MailsFailed: 1 };
    case "stage_spending_high":
      return { StageSpendingHigh: 1 };
    case "stage_spending_reached":
      return { StageSpendingReached: 1 };
    case "provider_fault":
      // A revoked key or a spent quota does not heal, so once is enough for an alarm.
      return fields.fault === "unavailable" ? { ProviderUnavailable: 1 } : {};
    case "agent_fault":
      // The agent's own code threw. If that ends the run, `RunErrors` counts it.
      return {};
    default:
      return level === "error" ? { Faults: 1 } : {};
  }
}
