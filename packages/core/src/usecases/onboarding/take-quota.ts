import type { Ports } from "../../ports/ports.ts";
import type { Quota } from "../../ports/quota-repository.ts";
import { DAY_MS } from "../../shared/time.ts";

export type QuotaPorts = Pick<Ports, "quotas" | "now">;

interface QuotaRequest {
  /** What is being used, such as `trial`. */
  what: string;
  /** A digest of the visitor's address. */
  visitor: string;
  /** The same id counts once. */
  id: string;
  limits: { perAddress: number; inAll: number };
}

type QuotaResult =
  | { remaining: number; release(): Promise<void> }
  | { full: "address" | "all"; retryAfterSeconds: number };

/** Counts a use against the visitor's limit for 24 hours, and against the limit on all visitors. */
export async function takeQuota(
  ports: QuotaPorts,
  { what, visitor, id, limits }: QuotaRequest,
): Promise<QuotaResult> {
  const own = await take(ports, `${what}#${visitor}`, id, limits.perAddress);
  if (!("remaining" in own)) return { full: "address", ...own };
  const all = await take(ports, what, id, limits.inAll);
  if ("remaining" in all) {
    return {
      remaining: own.remaining,
      release: async () => void (await Promise.all([own.release(), all.release()])),
    };
  }
  await own.release();
  return { full: "all", ...all };
}

/** Gives back a use that an earlier request counted. */
export async function releaseQuota(
  ports: QuotaPorts,
  { what, visitor, id }: Omit<QuotaRequest, "limits">,
): Promise<void> {
  for (const name of [`${what}#${visitor}`, what]) {
    const quota = await ports.quotas.get(name);
    if (quota) await dropUse(ports, quota, id);
  }
}

async function dropUse({ quotas }: QuotaPorts, quota: Quota, id: string): Promise<void> {
  await quotas.compareAndSwap(quota, (current) => ({
    ...current,
    uses: current.uses.filter(([used]) => used !== id),
  }));
}

async function take(
  ports: QuotaPorts,
  name: string,
  id: string,
  limit: number,
): Promise<Extract<QuotaResult, { remaining: number }> | { retryAfterSeconds: number }> {
  const { quotas } = ports;
  const now = ports.now();
  const expiresAt = now + DAY_MS;
  // DynamoDB deletes an expired item days late.
  const recent = ({ uses }: Quota): Quota["uses"] => uses.filter(([, at]) => at + DAY_MS > now);
  const has = (quota: Quota): boolean => recent(quota).some(([used]) => used === id);

  const known = (await quotas.get(name)) ?? (await quotas.create({ name, uses: [], expiresAt }));
  const quota = await quotas.compareAndSwap(known, (current) =>
    has(current) || recent(current).length >= limit
      ? undefined
      : { ...current, uses: [...recent(current), [id, now]], expiresAt },
  );
  // It was deleted as expired this very moment.
  if (!quota) return take(ports, name, id, limit);
  const uses = recent(quota);
  if (!has(quota))
    return { retryAfterSeconds: Math.ceil(((uses[0]?.[1] ?? now) + DAY_MS - now) / 1000) };
  return {
    remaining: Math.max(limit - uses.length, 0),
    async release(): Promise<void> {
      // A repeat of an earlier use must not give that one back.
      if (!has(known)) await dropUse(ports, quota, id);
    },
  };
}
