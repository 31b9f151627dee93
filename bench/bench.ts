import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "..");
export const PEERS = join(ROOT, "bench/peers");
export const PROFILES = join(ROOT, "bench/.cache/profiles");

/** What every section is given. */
export interface Bench {
  /** The Node that every measured process runs on. */
  node: string;
  providerUrl: string;
  /** A folder that is removed at the end. */
  scratch: string;
  peers: boolean;
  profile: boolean;
  /** A number of runs, times `--scale`. */
  scaled(runs: number): number;
}
