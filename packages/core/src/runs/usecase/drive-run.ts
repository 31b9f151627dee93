import type { CreateClientRun, UpdateRun } from "@faregate/metadata";
import type { Account } from "../../accounts/account.ts";
import { pinnedAgent } from "../../catalog/usecase/find-agent.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { type Entry, type Fact, newEntry, ofType } from "../../engine/entry.ts";
import { derivedId } from "../../ids.ts";
import { patchMetadata } from "../../metadata.ts";
import type { Ports } from "../../ports.ts";
import { conflict, invalid } from "../../problem.ts";
import type { Session } from "../../sessions/session.ts";
import type { Run } from "../run.ts";
import { checkItems, checkLastItem, DEFAULT_IDLE_MS, runTypeFor } from "../run-types.ts";
import { confirm, halt, isDriven, touch } from "../transitions.ts";
import { acceptRun } from "./accept-run.ts";
import { endHalted } from "./close-run.ts";

const MAX_ENTRIES = 10_000;

/** Starts a run of an agent that runs elsewhere. It takes the session as any other run does. */
export async function startDrivenRun(
  ports: Ports,
  account: Account,
  session: Session,
  body: CreateClientRun,
  idempotencyKey: string | undefined,
): Promise<Run> {
  const agent = await pinnedAgent(ports, session);
  const [input] = body.items;
  const type = runTypeFor(agent, body.run_type, input);
  if (type) checkItems(type, body, 1);
  if (type && body.status === "completed" && body.items.length === 1)
    checkLastItem(type, undefined);
  const entries = entriesOf(body);
  const metadata = patchMetadata({}, body.metadata, agent.definition.metadata?.run);
  const driven = {
    runType: type?.name ?? null,
    idleMs: type?.idleTimeoutMs ?? DEFAULT_IDLE_MS,
    request: body,
  };

  const accepted = await acceptRun(ports, account, {
    agent,
    input,
    session,
    driven,
    metadata,
    idempotencyKey,
  });
  const run =
    (await ports.runs.change(accepted, confirm(accepted.request, ports.now()))) ?? accepted;
  // For a replay the position is taken already, by these same items or by the run's end.
  if (isDriven(run, ports.now())) await ports.journals.append(run.log, 0, entries);
  return isEnd(body) ? end(ports, run) : run;
}

/** Appends to the run, resets its idle timer, and ends it if the client says so. */
export async function updateDrivenRun(
  ports: Ports,
  known: Run,
  body: UpdateRun,
  idempotencyKey?: string,
): Promise<Run> {
  if (!known.driven)
    throw conflict("not_client_driven", "This run is driven by its agent, not by the client.");
  const entries = entriesOf(body);
  if (entries[0] && idempotencyKey !== undefined) {
    entries[0].id = derivedId("item", known.id, idempotencyKey).slice("item_".length);
  }
  const agent = await pinnedAgent(ports, known);
  await checkUpdate(ports, agent, known, body);
  const merge = (current: Run["metadata"]): Run["metadata"] =>
    body.metadata === undefined
      ? current
      : patchMetadata(current, body.metadata, agent.definition.metadata?.run);
  merge(known.metadata);

  if (entries.length > 0) await append(ports, known, entries, idempotencyKey !== undefined);
  else if (!isDriven(known, ports.now())) throw hasEnded();
  const run = (await ports.runs.change(known, touch(ports.now(), merge))) ?? known;
  if (isEnd(body)) return end(ports, run);
  if (entries.length === 0 && run.state.phase !== "driven") throw hasEnded();
  return run;
}

async function checkUpdate(
  ports: Ports,
  agent: AnyAgent,
  run: Run,
  body: UpdateRun,
): Promise<void> {
  const type = agent.definition.runTypes?.find(({ name }) => name === run.driven?.runType);
  if (!type || !isDriven(run, ports.now())) return;
  checkItems(type, body, 0);
  if (body.status === "completed" && !body.items?.length) {
    checkLastItem(
      type,
      ofType(await ports.journals.read(run.log), "client_item")
        .slice(1)
        .at(-1),
    );
  }
}

/** The journal itself refuses: nothing is written after the client's end, or a closer's mark. */
async function append(ports: Ports, run: Run, entries: Entry[], keyed: boolean): Promise<void> {
  for (;;) {
    // Only a write with a key can have been made before, and only that costs a read of the whole.
    const all = keyed ? await ports.journals.read(run.log) : undefined;
    if (all?.some(({ id }) => id === entries[0]?.id)) return;
    const { entries: last, length } = all
      ? { entries: all, length: all.length }
      : await ports.journals.tail(run.log);
    const over = last.some(({ type }) => type === "client_end" || type === "takeover");
    if (over || !isDriven(run, ports.now())) throw hasEnded();
    if (length + entries.length > MAX_ENTRIES && entries[0]?.type !== "client_end")
      throw invalid("items", `A run holds at most ${MAX_ENTRIES} items.`);
    if (await ports.journals.append(run.log, length, entries)) return;
  }
}

async function end(ports: Ports, run: Run): Promise<Run> {
  const halted = await ports.runs.change(run, halt("client_ended", ports.now()));
  if (halted) await endHalted(ports, halted);
  return (await ports.runs.get(run.id)) ?? run;
}

/** The state comes first, so that a fork at any item of the write has it. */
function entriesOf({ state, items = [], status, fail_reason: reason }: UpdateRun): Entry[] {
  if (reason !== undefined && status !== "failed")
    throw invalid("fail_reason", 'It goes with "status": "failed".');
  const facts: Fact[] = items.map((item) => ({ type: "client_item", item }));
  if (state !== undefined) facts.unshift({ type: "state", state });
  if (status !== undefined && status !== "running") {
    facts.push({
      type: "client_end",
      status,
      reason: typeof reason === "object" ? reason.message : reason,
    });
  }
  return facts.map((fact) => newEntry(fact));
}

function isEnd({ status }: UpdateRun): boolean {
  return status !== undefined && status !== "running";
}

function hasEnded(): Error {
  return conflict("run_ended", "The run has ended, and never changes. Start another.");
}
