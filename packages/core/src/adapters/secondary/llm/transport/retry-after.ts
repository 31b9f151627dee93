import type { ProviderError } from "./provider-error.ts";

const UNIT_MS: Record<string, number> = { ms: 1, mil: 1, s: 1000, m: 60_000, h: 3_600_000 };
const AMOUNT = /(\d+(?:\.\d+)?) ?(ms|mil|s|m|h)[a-z]*/gi;
/** "Try again in 6m0.5s", "retry after 26 seconds", and Gemini's `"retryDelay": "34s"`. */
const IN_WORDS = new RegExp(
  `(?:(?:try again|retry) (?:in|after) |wait |retryDelay\\W+)((?:${AMOUNT.source} ?)+)`,
  "gi",
);
/** A field in seconds, or a gateway's copy of the upstream header. */
const IN_A_FIELD = /retry[-_]?after(?:_seconds)?\\?": ?\\?"?(\d+(?:\.\d+)?)/i;

/** How long the provider asks us to wait: from the headers, or else from the error's body. */
export function retryAfterMs({ headers, body }: ProviderError): number | undefined {
  const after = headers?.get("retry-after") || "none";
  const stated = [...body.matchAll(IN_WORDS)].map(([, duration = ""]) => toMs(duration));
  const waits = [
    Number(headers?.get("retry-after-ms") || "none"),
    Number(after) * 1000,
    Date.parse(after) - Date.now(),
    // Gemini states it twice, and rounds one of them down.
    Math.max(...stated),
    Number(IN_A_FIELD.exec(body)?.[1]) * 1000,
  ];
  const wait = waits.find(Number.isFinite);
  return wait === undefined ? undefined : Math.max(0, Math.ceil(wait));
}

function toMs(duration: string): number {
  let total = 0;
  for (const [, amount, unit = ""] of duration.matchAll(AMOUNT)) {
    total += Number(amount) * (UNIT_MS[unit.toLowerCase()] ?? 0);
  }
  return Math.round(total);
}
