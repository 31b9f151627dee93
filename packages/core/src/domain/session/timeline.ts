import type { Item } from "@faregate/metadata";
import { type Entry, ofType, ROOT } from "../../engine/journal/entry.ts";
import { firstItemsOf, itemsOf } from "../../engine/journal/items.ts";
import { filesOf } from "../../engine/journal/summary.ts";
import { customerItemsOf } from "../run/trace.ts";
import { type Cut, firstTurnOf, type Point, type Session, type TurnEnd } from "./session.ts";

export interface Turn {
  logId: string;
  number: number;
  runId: string;
  entries: Entry[];
  /** Absent while it is being taken. */
  end?: TurnEnd;
}

/** The turns that count at some moment, each perhaps cut short. */
export interface View {
  history: Turn[];
  /** Those whose writes make up the workspace. A rewind may leave these as they are. */
  files: Turn[];
}

/** Shares its tail with every view before it, so that a replay stays linear. */
type Chain = { turn: Turn; before: Chain } | undefined;

/** Applies turns and cuts in the order in which they happened. An open turn counts as good so far. */
export function replay(turns: Turn[], cuts: Cut[]): View {
  let now: Record<keyof View, Chain> = { history: undefined, files: undefined };
  const starts = new Map<number, { turn: Turn; start: typeof now }>();
  let next = 0;
  const applyCuts = (upTo: number): void => {
    for (let cut = cuts[next]; cut && cut.before <= upTo; cut = cuts[++next]) {
      const target = starts.get(cut.to.turn);
      if (!target) throw new Error(`Turn ${cut.to.turn}, which a session was cut at, is missing.`);
      const turn = cutAt(target.turn, cut.to);
      const files = cut.files ? { turn, before: target.start.files } : now.files;
      now = { history: { turn, before: target.start.history }, files };
    }
  };
  for (const turn of turns) {
    applyCuts(turn.number);
    starts.set(turn.number, { turn, start: now });
    if (turn.end && turn.end.status !== "completed") continue;
    now = { history: { turn, before: now.history }, files: { turn, before: now.files } };
  }
  applyCuts(Number.POSITIVE_INFINITY);
  return { history: listOf(now.history), files: listOf(now.files) };
}

/** The view just after an item. */
export function viewAt(turns: Turn[], cuts: Cut[], to: Point): View {
  return replay(turns, [
    ...cuts,
    { before: Number.POSITIVE_INFINITY, to, files: true, itemId: "", at: 0 },
  ]);
}

/** What a fork began with. */
export function inheritedView(session: Session, turns: Turn[]): View {
  const inherited = turns.filter(({ number }) => number < firstTurnOf(session));
  return replay(inherited, session.cuts.slice(0, session.origin?.cuts ?? 0));
}

/** Every turn that the session's events show: those it inherited, then all of its own. */
export function shownTurns(session: Session, turns: Turn[]): Turn[] {
  const own = turns.filter(({ logId, end }) => logId === session.id && end?.status !== "abandoned");
  return [...inheritedView(session, turns).history, ...own];
}

export function findItem(turns: Turn[], itemId: string): Point | undefined {
  const isWanted = ({ id }: Item): boolean => id === itemId;
  for (const { number, runId, entries } of turns) {
    for (const [entry, one] of entries.entries()) {
      if (!customerItemsOf(one, runId).some(isWanted)) continue;
      // A cut counts all of the entry's items, the hidden ones too.
      return { turn: number, entry, item: itemsOf(one, runId).findIndex(isWanted) };
    }
  }
  return undefined;
}

/** The items that the customer sees. */
export function itemsIn(turns: Turn[]): Item[] {
  return turns.flatMap(({ entries, runId }) =>
    entries.flatMap((entry) => customerItemsOf(entry, runId)),
  );
}

export function historyOf({ history }: View): Entry[] {
  return history.flatMap(({ entries }) => entries.filter(({ scope }) => scope === ROOT));
}

export function workspaceOf({ files }: View): Map<string, string> {
  return filesOf(files.flatMap(({ entries }) => entries));
}

export function stateOf(view: View): unknown {
  return ofType(historyOf(view), "state").at(-1)?.state ?? null;
}

function cutAt(turn: Turn, { entry, item }: Point): Turn {
  const entries = turn.entries
    .slice(0, entry + 1)
    .map((one, index) => (index === entry ? firstItemsOf(one, item + 1) : one));
  return { ...turn, entries };
}

function listOf(chain: Chain): Turn[] {
  const turns: Turn[] = [];
  for (let link = chain; link; link = link.before) turns.push(link.turn);
  return turns.reverse();
}
