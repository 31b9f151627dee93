import { checkAnswer, promptFor } from "../workload.ts";

/**
 * Makes this process a contender. Sent a number, it does that many runs one after another, and
 * answers with the milliseconds of CPU that each took. `run` gives the text that was streamed.
 */
export function serve(run: (prompt: string) => Promise<string>): void {
  const prompt = promptFor();
  process.on("message", async (runs: number) => {
    const before = process.cpuUsage();
    for (let done = 0; done < runs; done++) checkAnswer(await run(prompt));
    const { user, system } = process.cpuUsage(before);
    process.send?.((user + system) / 1000 / runs);
  });
  // A profile is written only by an orderly exit.
  process.on("SIGTERM", () => process.exit());
  console.log("ready");
}
