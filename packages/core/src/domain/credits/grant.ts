import type { Versioned } from "../../shared/versioned.ts";
import type { Period } from "../account/account.ts";

/**
 * Credits being added to a wallet. Until it is closed it is in the due index, so that the sweeper
 * finishes it after a crash.
 */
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
