import type { RunContext } from "./context.ts";
import type { Usage } from "./model/usage.ts";

export interface HookEvents {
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
 * are not journaled: around a crash, one may be called twice or not at all.
 */
export type Hooks = {
  [Name in keyof HookEvents]?: (
    event: HookEvents[Name] & { agent: string; context: RunContext },
  ) => unknown;
};
