import { createHash } from "node:crypto";
import type { RunStatus, TurnEvent, Waiting } from "@faregate/metadata";
import { RunStatus as RunStatuses } from "@faregate/metadata/run";
import { type Entry, ofType, ROOT } from "../../engine/journal/entry.ts";
import type { TextDelta } from "../../engine/loop/execution.ts";
import { textOf } from "../../engine/model/model.ts";
import { invalid } from "../../shared/api-error.ts";
import { customerItemsOf } from "./trace.ts";

/** Each call gives the events since the last. `idle`: nothing is under way that would bring more. */
export type EventPoller = () => Promise<{
  events: { id: string; event: string; data: unknown }[];
  idle: boolean;
}>;

/** How far a client has got in a run. It is the id of each event, so any instance can go on from it. */
export interface Cursor {
  entry: number;
  /** Items of that entry that the client has. */
  item: number;
  /** How much text of the next message it has, and a digest of that text. */
  sent: number;
  digest: string;
  /** The last status that it was told. */
  status: RunStatus | "parked" | "";
}

export const START: Cursor = { entry: 0, item: 0, sent: 0, digest: "", status: "" };

export function encodeCursor({ entry, item, sent, digest, status }: Cursor): string {
  return [entry, item, sent, digest, status].join(".");
}

export function decodeCursor(text: string): Cursor {
  const [, entry, item, sent, digest, named] =
    /^(\d{1,8})\.(\d{1,8})\.(\d{1,9})\.([\w-]*)\.(\w*)$/.exec(text) ?? [];
  const status = named === "" || named === "parked" ? named : RunStatuses.safeParse(named).data;
  if (digest === undefined || status === undefined) throw unknownEventId();
  return { entry: Number(entry), item: Number(item), sent: Number(sent), digest, status };
}

export function unknownEventId(): Error {
  return invalid("Last-Event-ID", "Send the id of an event of this stream.");
}

/** A run as it was read: its status first, then its live text, then its journal. */
export interface Snapshot {
  runId: string;
  status: RunStatus;
  waiting?: Waiting;
  drafts: TextDelta[];
  entries: Entry[];
}

type StreamEvent = TurnEvent & { cursor: Cursor };

/** The events that take a client from `from` to the snapshot. */
export function eventsSince(
  from: Cursor,
  { runId, status, waiting, drafts, entries }: Snapshot,
): StreamEvent[] {
  const steps: StreamEvent[] = [];
  let cursor = from;
  const emit = (event: TurnEvent, moved: Partial<Cursor>): void => {
    cursor = { ...cursor, ...moved };
    steps.push({ ...event, cursor });
  };
  const emitStatus = (): void => {
    const told = waiting ? "parked" : status;
    if (cursor.status !== told)
      emit({ event: "status", data: { run_id: runId, status, waiting } }, { status: told });
  };
  /** Brings the client's text to `text`. A retry that says the same again sends nothing twice. */
  const emitText = (text: string, whole: boolean): void => {
    const { sent } = cursor;
    if (text.length < sent && !whole) return;
    const continues = digestOf(text.slice(0, sent)) === cursor.digest;
    if (continues && text.length === sent) return;
    const data = continues
      ? { offset: sent, text: text.slice(sent) }
      : { offset: 0, text, reset: true as const };
    emit(
      { event: "delta", data: { run_id: runId, ...data } },
      { sent: text.length, digest: digestOf(text) },
    );
  };

  const working = status === "pending" || status === "running";
  if (working) emitStatus();
  for (const [position, entry] of entries.entries()) {
    if (position < from.entry) continue;
    const known = position === from.entry ? from.item : 0;
    const text = messageIn(entry);
    const items = customerItemsOf(entry, runId);
    cursor = { ...cursor, entry: position, item: known };
    if (text !== undefined && known === 0) emitText(text, true);
    for (const [index, data] of items.entries()) {
      const textDone = text !== undefined && { sent: 0, digest: "" };
      if (index >= known) emit({ event: "item", data }, { item: index + 1, ...textDone });
    }
  }

  const root = entries.filter(({ scope }) => scope === ROOT);
  // The text that follows belongs to no entry yet, so it comes after all that there are.
  cursor = {
    ...cursor,
    entry: Math.max(entries.length, from.entry),
    item: entries.length > from.entry ? 0 : from.item,
  };
  if (working) {
    const draft = drafts.find(({ turn }) => turn === ofType(root, "reply").length);
    if (draft) emitText(draft.text, false);
  } else {
    // What a cancel cut short stays. What a failed call had written does not.
    emitText(
      ofType(root, "spend").findLast(({ text, withheld }) => text && !withheld)?.text ?? "",
      true,
    );
    emitStatus();
  }
  return steps;
}

function messageIn(entry: Entry): string | undefined {
  if (entry.scope !== ROOT || entry.withheld) return undefined;
  if (entry.type === "answer") return entry.text;
  return entry.type === "reply" ? textOf(entry.parts) : undefined;
}

function digestOf(text: string): string {
  return text && createHash("sha256").update(text, "utf16le").digest("base64url").slice(0, 12);
}

/** The text of the latest attempt at each model call, in the order of the calls. */
export function latestDrafts(batches: LiveBatch[]): TextDelta[] {
  const turns = new Map<number, TextDelta>();
  for (const delta of batches.flatMap((batch) => batch.deltas)) {
    const known = turns.get(delta.turn);
    const text = known?.draft === delta.draft ? known.text + delta.text : delta.text;
    turns.set(delta.turn, { ...delta, text });
  }
  return [...turns.values()].sort((a, b) => a.turn - b.turn);
}

export interface LiveBatch {
  /** The run's epoch under the worker that wrote it. */
  epoch: number;
  index: number;
  deltas: TextDelta[];
}
