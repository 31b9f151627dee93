import { randomUUID } from "node:crypto";
import { MAX_OPEN_RUNS } from "@faregate/metadata";
import type { Account } from "../../domain/account/account.ts";
import { TRIAL_ACCOUNT } from "../../domain/plan/plan.ts";
import type { Run } from "../../domain/run/run.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { ApiError } from "../../shared/api-error.ts";
import { fingerprint } from "../../shared/ids.ts";
import { isRecord } from "../../shared/json.ts";
import { getAccount } from "../accounts/get-account.ts";
import { type AcceptPorts, acceptRun } from "../runs/accept-run.ts";
import { type QuotaPorts, takeQuota } from "./take-quota.ts";

type TrialPorts = AcceptPorts & QuotaPorts;

interface TrialRequest {
  agent: AnyAgent;
  input: unknown;
  idempotencyKey: string | undefined;
}

export async function startTrial(
  ports: TrialPorts,
  visitor: string,
  { agent, input, idempotencyKey }: TrialRequest,
): Promise<{ run: Run; remaining: number }> {
  const { trial } = ports.config;
  const size = isRecord(input) ? charactersIn(Object.values(input)) : charactersIn(input);
  if (size > trial.maxCharacters) {
    const message = `The trial takes ${trial.maxCharacters} characters of input in all, and this has ${size}. Shorten it, or sign up.`;
    throw new ApiError("invalid_request_error", message, {
      code: "trial_input_too_long",
      upgrade: true,
    });
  }
  // Visitors share an account, so one visitor's key must not find another's run.
  const key = fingerprint([visitor, idempotencyKey ?? randomUUID()]);
  const quota = await takeQuota(ports, { what: "trial", visitor, id: key, limits: trial });
  if ("full" in quota) {
    const own = quota.full === "address";
    const message = own
      ? `This address has had its ${trial.perAddress} trial runs for today.`
      : "The trial is used up for today.";
    const code = own ? "trial_limit_reached" : "trial_capacity_reached";
    throw new ApiError("rate_limit_error", `${message} Sign up to go on.`, {
      code,
      upgrade: true,
      retryAfterSeconds: quota.retryAfterSeconds,
    });
  }
  try {
    const account = await trialAccount(ports);
    const run = await acceptRun(ports, account, { agent, input, idempotencyKey: key });
    return { run, remaining: quota.remaining };
  } catch (error) {
    // After any other error the run may have been accepted, so it still counts against the quota.
    if (error instanceof ApiError && error.type !== "conflict_error") await quota.release();
    throw error;
  }
}

async function trialAccount(ports: TrialPorts): Promise<Account> {
  const known = await ports.accounts.get(TRIAL_ACCOUNT);
  if (known) return known;
  const profile = { name: "Trial", plan: null, limits: { openRuns: MAX_OPEN_RUNS } };
  await ports.accounts.create({ id: TRIAL_ACCOUNT, ...profile, createdAt: ports.now() });
  return getAccount(ports, TRIAL_ACCOUNT);
}

/** Of every value, and of the keys that the visitor chose. An empty value is not free either. */
function charactersIn(value: unknown): number {
  if (typeof value !== "object" || value === null) return Math.max([...String(value)].length, 1);
  const parts: unknown[] = Array.isArray(value) ? value : Object.entries(value).flat();
  return Math.max(
    parts.reduce<number>((sum, part) => sum + charactersIn(part), 0),
    1,
  );
}
