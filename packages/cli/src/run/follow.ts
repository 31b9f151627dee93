import { setTimeout as sleep } from "node:timers/promises";
import type { Faregate, Run, ToolCall } from "@faregate/client";
import type { Progress } from "./progress.ts";

export type Approver = (call: ToolCall, signal: AbortSignal) => Promise<boolean>;

/** How long the result waits for the stream to catch up with it. */
const CATCH_UP_MS = 1500;

/**
 * Waits until the run ends, or needs an approval that nobody can give. The stream only shows
 * progress. The result comes from polling, so a proxy that buffers streams cannot delay it.
 */
export async function follow(
  { runs }: Faregate,
  id: string,
  { progress, approve, signal }: { progress: Progress; approve?: Approver; signal: AbortSignal },
): Promise<Run> {
  const over = new AbortController();
  const shown = (async () => {
    for await (const event of runs.stream(id, { signal: over.signal })) progress.show(event);
  })().catch(() => {});
  try {
    let run = await runs.wait(id, { signal });
    for (let call = pendingIn(run); call && approve; call = pendingIn(run)) {
      progress.pause();
      const approved = await approve(call, signal).finally(progress.resume);
      await runs.decide(id, { call_id: call.call_id, approve: approved }, { signal });
      run = await runs.wait(id, { signal });
    }
    if (!pendingIn(run)) await Promise.race([shown, sleep(CATCH_UP_MS, undefined, { ref: false })]);
    return run;
  } finally {
    over.abort();
  }
}

function pendingIn(run: Run): ToolCall | undefined {
  return run.required_action?.approvals[0];
}
