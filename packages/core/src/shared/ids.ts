import { createHash } from "node:crypto";
import { v5, v7 } from "uuid";

type Prefix =
  "run" | "ses" | "agent" | "acct" | "key" | "grant" | "req" | "item" | "feedback" | "msg";

/** Stored ids depend on this: never change it. */
const NAMESPACE = "6f1d0f0e-3b0a-4f6c-9a53-8f2f3c7f5a41";

export function newId(prefix: Prefix): string {
  return `${prefix}_${v7()}`;
}

/** The same id for the same account and source, so that a repeat finds the first. */
export function derivedId(prefix: Prefix, accountId: string, source: string): string {
  return `${prefix}_${v5(JSON.stringify([prefix, accountId, source]), NAMESPACE)}`;
}

/** Checked before a look-up: the table refuses keys past a certain length. */
export function isId(prefix: Prefix, text: string): boolean {
  return text.startsWith(`${prefix}_`) && /^[0-9a-f-]{36}$/.test(text.slice(prefix.length + 1));
}

/** A digest of a JSON value that does not depend on the order of its keys. */
export function fingerprint(value: unknown): string {
  const json = JSON.stringify(value, (_, field) =>
    typeof field === "object" && field !== null && !Array.isArray(field)
      ? Object.fromEntries(Object.entries(field).sort(([a], [b]) => (a < b ? -1 : 1)))
      : field,
  );
  return createHash("sha256").update(json).digest("base64url").slice(0, 22);
}
