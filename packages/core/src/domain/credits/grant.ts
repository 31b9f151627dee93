import type { Versioned } from "../../shared/versioned.ts";
import type { Period } from "../account/account.ts";

/** Credits on their way into a wallet. Like a run, it is due until it is closed. */
export interface Grant extends Versioned {
  id: string;
  accountId: string;
  /** Signed. With a period, the allowance that the period is to have. */
  amount: number;
  period?: Pick<Period, "endsAt" | "sequence">;
  reason: string;
  createdAt: number;
  phase: "crediting" | "credited" | "closed";
}
