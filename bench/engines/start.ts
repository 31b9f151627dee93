import { once } from "node:events";
import type { Bench } from "../bench.ts";
import { compile } from "../processes/compile.ts";
import { launch } from "../processes/launch.ts";

export interface Engine {
  /** Does the runs, and gives the milliseconds of CPU that each took. */
  cpuOf(runs: number): Promise<number>;
  stop(): Promise<void>;
}

export async function startEngine(bench: Bench, file: string, profile?: string): Promise<Engine> {
  const { child, failure, stop } = await launch(bench, [await compile(file)], {
    ready: /^ready$/m,
    ipc: true,
    profile,
  });
  return {
    async cpuOf(runs): Promise<number> {
      child.send(runs);
      const [cpuMs] = await Promise.race([once(child, "message"), failure]);
      return cpuMs;
    },
    stop,
  };
}
