import { createHash } from "node:crypto";
import type { Versioned } from "../../shared/versioned.ts";

// A verified address is two records, since it is looked up from both sides. An address opens an
// account only while the two agree. `Profile.email` is neither: it was only typed at sign-up.

/** An account's verified address. */
export interface AccountEmail extends Versioned {
  accountId: string;
  /** Null once it has been removed. */
  address: string | null;
  verifiedAt: number;
}

/** Leads from an address to its account. It is written first, so one account alone gets the address. */
export interface EmailLink extends Versioned {
  digest: string;
  accountId: string;
  /**
   * The revision of the account's `AccountEmail` when this was written, or null if it had none. While
   * that is unchanged the link is only half made, and whoever finds it finishes it.
   */
  replaces: string | null;
  /** The account is new, and is created as part of finishing the link. */
  createsAccount?: true;
}

/** People type their address in either case, and mail services treat both alike. */
export function normalAddress(address: string): string {
  return address.trim().toLowerCase();
}

/** Not keyed, so that links outlive a change of the admin key. */
export function digestOf(address: string): string {
  return createHash("sha256").update(normalAddress(address)).digest("base64url");
}
