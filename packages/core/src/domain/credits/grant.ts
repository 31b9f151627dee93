import type { Versioned } from "../../shared/versioned.ts";

/**
 * Credits being added to a wallet. Until it is closed it is in the due index, so that the sweeper
 * finishes it after a crash.
 */
export interface Grant extends Versioned {
  id: string;
  accountId: string;
  /** Signed. It is not used with an allowance. */
  amount: number;
  allowance?: Allowance;
  reason: string;
  createdAt: number;
  phase: "crediting" | "credited" | "closed";
}

/** The monthly credits that a wallet is to have. A higher sequence replaces a lower. */
export interface Allowance {
  sequence: number;
  months: AllowedMonth[];
}

/** One month of one subscription, which is running or has ended lately. */
export interface AllowedMonth {
  /** Release 0.1 did not keep it. */
  subscriptionId?: string;
  endsAt: number;
  credits: number;
  /** Its end, with any grace. Absent once it is over. */
  expiresAt?: number;
}
