/** A run's part of a day's spending, in millionths of a dollar. */
export interface SpendingItem {
  runId: string;
  day: number;
  amount: number;
}

/** One of the counters over which the stage's spending is spread, so that no item is hot. */
export interface StageShard {
  spent: number;
  /** The sum of all shards when it was last published, which is only near the limit. */
  published: number;
}

/** What a new run is checked against. */
export interface Counters {
  /** What the account has cost today that no credit paid for. */
  unpaid: number;
  /** The stage's published total for today. */
  stage: number;
  storedBytes: number;
}

/**
 * Each day's spending. These counters are guards, not money. Adding a run again does nothing, unless
 * many others have come between: then it may count twice, which errs on the safe side.
 */
export interface SpendingRepository {
  /** Reads the wanted counters in one call. The others are given as 0. */
  read(accountId: string, day: number, wanted: (keyof Counters)[]): Promise<Counters>;
  addUnpaid(accountId: string, item: SpendingItem): Promise<void>;
  /** Gives the run's shard as it is afterwards. */
  addToStage(item: SpendingItem): Promise<StageShard>;
  stageShards(day: number): Promise<StageShard[]>;
  /** Copies the total to every shard, so that a reader needs only one. */
  publishStage(day: number, total: number): Promise<void>;
}
