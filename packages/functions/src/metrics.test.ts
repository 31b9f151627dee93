import { expect, test } from "vitest";
import { metricsOf } from "./metrics.ts";

test.for([
  ["end_turn", undefined, { RunErrors: 0, RunsAbandoned: 0 }],
  ["guardrail_blocked", "guardrail_blocked", { RunErrors: 0, RunsAbandoned: 0 }],
  ["error", "out_of_time", { RunErrors: 1, RunsAbandoned: 0 }],
  ["error", "too_many_attempts", { RunErrors: 1, RunsAbandoned: 1 }],
  ["error", "never_started", { RunErrors: 1, RunsAbandoned: 1 }],
] as const)("a run that closes with %s and %s counts %j", ([stop_reason, error_type, counts]) => {
  expect(metricsOf("info", "run_closed", { stop_reason, error_type })).toMatchObject(counts);
});

test("a run whose approval never came is not counted as stuck", () => {
  expect(metricsOf("info", "run_overdue", { phase: "queued" })).toEqual({ RunsOverdue: 1 });
  expect(metricsOf("info", "run_overdue", { halt: "approval_expired" })).toEqual({});
});

test("a failed Stripe event has its own metric, at either level", () => {
  for (const level of ["info", "error"] as const) {
    expect(metricsOf(level, "stripe_event_failed", {})).toEqual({ StripeEventsFailed: 1 });
  }
});

test("any other error is a fault, unless an agent's code threw it", () => {
  expect(metricsOf("error", "not_invented_yet", {})).toEqual({ Faults: 1 });
  expect(metricsOf("error", "agent_fault", {})).toEqual({});
  expect(metricsOf("info", "lease_lost", {})).toEqual({});
});
