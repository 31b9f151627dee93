import type { ReactNode } from "react";
import { label } from "../format/words.ts";

export type Tone = "neutral" | "good" | "warn" | "bad" | "info";

export function Badge({
  tone = "neutral",
  children,
}: {
  tone?: Tone;
  children: ReactNode;
}): ReactNode {
  return <span className={`badge ${tone}`}>{children}</span>;
}

const TONES = new Map<string, Tone>([
  ["completed", "good"],
  ["delivered", "good"],
  ["running", "info"],
  ["processing", "info"],
  ["requires_action", "warn"],
  ["failed", "bad"],
]);

export function statusName(status: string): string {
  return status === "requires_action" ? "Needs approval" : label(status);
}

export function Status({ status }: { status: string }): ReactNode {
  return (
    <span className={`badge dotted ${TONES.get(status) ?? "neutral"}`}>{statusName(status)}</span>
  );
}
