import type { RunContext } from "../context.ts";
import type { Hooks } from "../hooks.ts";
import type { Entry } from "../journal/entry.ts";
import type { Journal } from "../journal/journal.ts";
import type { Spend } from "../journal/summary.ts";
import type { McpClients } from "../mcp/port.ts";
import type { RetryPolicy } from "../model/backoff.ts";
import type { Model, Models } from "../model/model.ts";
import type { ModelProxy } from "../model/model-proxy.ts";
import type { Memory } from "../tools/memory.ts";

/** What the engine needs from outside, to advance one run as far as it can go. */
export interface Execution {
  context: RunContext;
  journal: Journal;
  /** The session's earlier turns. Absent outside a session. */
  history?: Entry[];
  /** The workspace as the run found it. */
  files?: Map<string, string>;
  /** Finds a model by its id. */
  models: Models;
  /** Carries the requests of `flow.fetch`. */
  proxy?: ModelProxy;
  /** For agents that name no model. */
  model?: string | Model;
  /** Takes over a call when the first model is down. */
  fallbackModel?: string | Model;
  /** How often, and how soon, a failed model call is tried again. */
  retry?: Partial<RetryPolicy>;
  budget?: Budget;
  /** The tokens of prompt past which a session's earlier turns are left out, to spare the budget. */
  historyLimit?(model: string): number;
  /** Connects to the MCP servers that agents list. */
  mcp?: McpClients;
  memory(agent: string): Memory;
  /** The caller's decisions on tool calls, by call id. */
  decisions?: Record<string, Decision>;
  /** Whether the run may hand off to this agent. */
  allowsAgent?(name: string): boolean;
  /** Observers of every agent in the run. */
  hooks?: Hooks;
  /** Cancels the run: model calls and tools in flight are aborted. */
  signal?: AbortSignal;
  /** How long this worker may go on, before it hands the run to the next. */
  timeBudget?: TimeBudget;
  /** Text that the caller may see, as it arrives. */
  onText?(delta: TextDelta): void;
  /** Errors that do not end the run, such as a hook's. */
  onError?(error: unknown): void;
  /**
   * Set by a server, whose caller is a customer. It is given what a model, a tool or an agent's code
   * failed with, and the run's own error then has a plain message without that cause.
   */
  onCause?(error: unknown, tool?: string): void;
  /** Told when a replay of `steps` makes a model call that differs from the one on record. */
  onNonDeterminism?(model: string): void;
  /** Lets the run wait for a busy provider with no worker. */
  parking?: Parking;
}

/** A model call that is about to be made. */
export interface PlannedCall {
  model: string;
  inputTokens: number;
  /** Those of them that the provider has just put in its cache. */
  cachedTokens?: number;
  /** The most that it can write, where the request itself sets a limit. */
  maxOutputTokens?: number;
  /** The most hosted searches that it may make. */
  searches?: number;
}

/** How many output tokens the run can still pay for in its next call. `spent` has unbilled calls too. */
export type Budget = (spent: Spend[], next: PlannedCall) => number;

export interface TimeBudget {
  /** Whether to start work that may take this long. If not, the run yields. */
  hasTime(ms: number): boolean;
  /** How long the worker has left. */
  leftMs(): number;
  /** Aborts a model call in flight, and the run yields. Tools are left to finish. */
  interrupt: AbortSignal;
}

export interface Parking {
  /** Whether the run has been parked since a model last replied. */
  wasParked(): boolean;
  /**
   * The pause before the next try, of at least `retryAfterMs`. `undefined` if the run may wait no longer.
   *
   * @param slept The pauses that this call has already spent in the worker.
   */
  nextPauseMs(retryAfterMs: number, slept: number[]): number | undefined;
  now(): number;
}

export interface Decision {
  approve: boolean;
  reason?: string;
}

export interface PendingCall {
  callId: string;
  name: string;
  arguments: unknown;
}

export interface TextDelta {
  /** Which model call of the run, from 0. */
  turn: number;
  /** Which attempt at it. A new draft of the same turn replaces the earlier one. */
  draft: string;
  text: string;
}

/** Unwinds the engine, so that the run can go on later from its journal. No author's code sees it. */
export class Suspension extends Error {
  override readonly name = "Pause";
}
