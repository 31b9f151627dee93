import type { Usage } from "../../engine/model/usage.ts";

export interface LedgerEntry {
  type: "grant" | "reversal" | "expiry" | "charge";
  /** The id of its grant or run, which has at most one entry of each type. */
  id: string;
  /** Signed. */
  amount: number;
  reason: string;
  at: number;
  /** The rest is for a charge. */
  agent?: string;
  /** The key that started the run. */
  keyId?: string;
  usage?: Usage;
  /** The credits that an unlimited plan or the trial waived. */
  covered?: number;
  /** What the providers charge for it, in millionths of a dollar, where the config says. */
  cost?: number;
}
