/** The requests that each account holds open. Each has a slot, which expires if its process dies. */
export interface ListenerRepository {
  /** Takes one of the account's slots, and gives the way to free it. `undefined` if all are taken. */
  take(
    accountId: string,
    wanted: { slots: number; now: number; until: number },
  ): Promise<(() => Promise<void>) | undefined>;
}
