import { randomBytes } from "node:crypto";
import type { WebhookSecret } from "../../domain/webhook.ts";
import type { Ports } from "../../ports/ports.ts";

const OVERLAP_MS = 24 * 60 * 60_000;

const newSecret = (): string => `whsec_${randomBytes(32).toString("base64")}`;

export async function secretOf(
  { webhookSecrets }: Pick<Ports, "webhookSecrets">,
  accountId: string,
): Promise<WebhookSecret> {
  return (
    (await webhookSecrets.get(accountId)) ??
    webhookSecrets.create({ accountId, secret: newSecret() })
  );
}

export async function rotateSecret(
  ports: Pick<Ports, "webhookSecrets" | "now">,
  accountId: string,
): Promise<WebhookSecret> {
  const known = await secretOf(ports, accountId);
  const secret = newSecret();
  const until = ports.now() + OVERLAP_MS;
  const rotated = await ports.webhookSecrets.compareAndSwap(known, (current) =>
    current.secret === known.secret
      ? { ...current, secret, previous: { secret: current.secret, until } }
      : undefined,
  );
  return rotated ?? known;
}
