import { randomUUID } from "node:crypto";
import type { Run } from "../../domain/run/run.ts";
import type { Delivery, DeliveryResult } from "../../domain/webhook.ts";
import type { WorkerPorts } from "../../ports/ports.ts";
import type { Transition } from "../../shared/versioned.ts";
import { type ShowRunPorts, showRun } from "../runs/show-run.ts";
import { secretOf } from "./webhook-secrets.ts";

export type DeliveryPorts = Pick<
  WorkerPorts,
  "runs" | "deliveries" | "webhookSecrets" | "config" | "webhookSender"
> &
  ShowRunPorts;

/** Longer than a try can take. If the sender dies, the next try comes after this. */
const CLAIM_MS = 20_000;
const MAX_BODY_CHARACTERS = 256 * 1024;

/** Makes one try at each of the run's webhooks that is due. */
export async function deliverDue(ports: DeliveryPorts, { id }: Run): Promise<void> {
  const due = (await ports.deliveries.ofRun(id)).filter((delivery) => isDue(delivery, ports.now()));
  for (const delivery of due) {
    // Read after the delivery, so that the run is at least as far on as its event.
    const run = await ports.runs.get(id);
    const timing = run ? timingOf(delivery, run) : "past";
    if (timing === "past")
      await ports.deliveries.compareAndSwap(delivery, whilePending({ status: "obsolete" }));
    if (timing === "now" && run) await attempt(ports, delivery, run);
  }
}

function isDue({ status, dueAt }: Delivery, now: number): boolean {
  return status === "pending" && dueAt <= now;
}

/**
 * An event is queued before it happens. Says whether it is still to come, true now, or outdated.
 */
function timingOf({ event, epoch }: Delivery, run: Run): "coming" | "now" | "past" {
  const { phase } = run.state;
  if (run.erased) return "past";
  if (event !== "run.requires_action") return phase === "closed" ? "now" : "coming";
  if (run.epoch !== epoch) return "past";
  if (phase === "working") return "coming";
  return phase === "waiting" ? "now" : "past";
}

async function attempt(ports: DeliveryPorts, due: Delivery, run: Run): Promise<void> {
  const { deliveries, config } = ports;
  const sender = randomUUID();
  const at = ports.now();
  const claimed = await deliveries.compareAndSwap(due, (delivery) => {
    if (!isDue(delivery, at)) return undefined;
    if (delivery.attempts.length > config.webhookRetryMs.length)
      return { ...delivery, status: "failed" };
    const unanswered = { sender, at, status: null, error: "No answer was recorded." };
    return { ...delivery, attempts: [...delivery.attempts, unanswered], dueAt: at + CLAIM_MS };
  });
  if (claimed?.attempts.at(-1)?.sender !== sender) return;

  const { secret, previous } = await secretOf(ports, run.accountId);
  const secrets = previous && previous.until > at ? [secret, previous.secret] : [secret];
  const result = await ports.webhookSender({
    url: due.url,
    id: due.id,
    secrets,
    body: await bodyOf(ports, due, run),
  });
  await deliveries.compareAndSwap(claimed, (delivery) => {
    const attempts = delivery.attempts.map((one) =>
      one.sender === sender ? { ...one, ...result } : one,
    );
    const next = nextState(result, config.webhookRetryMs[claimed.attempts.length - 1], ports.now());
    return { ...delivery, ...(delivery.status === "pending" && next), attempts };
  });
}

function nextState(
  { error, final }: DeliveryResult,
  pause: number | undefined,
  now: number,
): Partial<Delivery> {
  if (error === null) return { status: "delivered" };
  return final || pause === undefined ? { status: "failed" } : { dueAt: now + pause };
}

function whilePending(change: Partial<Delivery>): Transition<Delivery> {
  return (delivery) => (delivery.status === "pending" ? { ...delivery, ...change } : undefined);
}

/** Receivers limit what they take, so a large run goes without its large fields. */
async function bodyOf(
  ports: DeliveryPorts,
  { event: type, createdAt }: Delivery,
  run: Run,
): Promise<string> {
  const data = await showRun(ports, run);
  const message = { type, timestamp: new Date(createdAt).toISOString(), data };
  const whole = JSON.stringify(message);
  if (whole.length <= MAX_BODY_CHARACTERS) return whole;
  return JSON.stringify({
    ...message,
    abridged: true,
    data: { ...data, input: null, output: null, content: "", required_action: null },
  });
}
