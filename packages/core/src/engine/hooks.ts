import type { Usage } from "../models/usage.ts";
import { unlessAborted } from "./abort.ts";
import type { AnyAgent } from "./agent.ts";
import type { RunContext } from "./context.ts";
import type { Thread } from "./thread.ts";

interface HookEvents {
  onStart: { input: unknown };
  onModelStart: { model: string };
  onModelEnd: { model: string; text: string; usage: Usage };
  onToolStart: { callId: string; name: string; arguments: unknown };
  onToolEnd: { callId: string; name: string; result: unknown; isError: boolean };
  onHandoff: { to: string };
  onEnd: { output: unknown };
}

/**
 * Observers of a run. Each is awaited, and what it throws is reported and changes nothing. They
 * are not journalled: around a crash, one may be called twice or not at all.
 */
export type Hooks = {
  [Name in keyof HookEvents]?: (
    event: HookEvents[Name] & { agent: string; context: RunContext },
  ) => unknown;
};

export async function notify<Name extends keyof HookEvents>(
  { run, signal }: Thread,
  agent: AnyAgent,
  name: Name,
  event: HookEvents[Name],
): Promise<void> {
  for (const hooks of [run.hooks, agent.definition.hooks]) {
    const hook: Hooks[Name] = hooks?.[name];
    if (!hook) continue;
    try {
      await unlessAborted(signal, () =>
        hook({ ...event, agent: agent.name, context: run.context }),
      );
    } catch (error) {
      if (!signal.aborted) run.onError?.(error);
    }
  }
}
