/** A record that changes only by compare-and-swap. */
export interface Versioned {
  /** Random, and new with each write, so that a late write can never match a later state. */
  revision: string;
}

/** Gives the next state, or `undefined` to leave the record alone. It may be called again. */
export type Transition<Value> = (current: Value) => Value | undefined;

export interface VersionedRepository<Value extends Versioned> {
  /** Stores the record unless its id is taken, and gives the one that is stored now. */
  create(value: Omit<Value, "revision">): Promise<Value>;
  /**
   * Applies the transition to `known`, and again to the stored record if that has moved on. Gives
   * the record as it then stands, or `undefined` if it is gone.
   */
  compareAndSwap(known: Value, transition: Transition<Value>): Promise<Value | undefined>;
}
