import type { CreateClientRun, UpdateRun } from "@faregate/metadata";
import { type Caller, requireOwnSession } from "../../domain/account/restriction.ts";
import { patchMetadata } from "../../domain/metadata.ts";
import type { Run } from "../../domain/run/run.ts";
import {
  checkItems,
  checkLastItem,
  DEFAULT_IDLE_MS,
  runTypeFor,
} from "../../domain/run/run-types.ts";
import { confirm, halt, isClientActive, touch } from "../../domain/run/transitions.ts";
import type { Session } from "../../domain/session/session.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { type Entry, type EntryData, newEntry, ofType } from "../../engine/journal/entry.ts";
import { MAX_JOURNAL_BYTES } from "../../engine/journal/journal.ts";
import {
  ApiError,
  checkIdempotencyKey,
  conflict,
  invalid,
  keyReused,
} from "../../shared/api-error.ts";
import { fingerprint } from "../../shared/ids.ts";
import { sizeOf } from "../../shared/json.ts";
import { takeStorage } from "../accounts/storage-quota.ts";
import { type CatalogPorts, pinnedAgent } from "../catalog/find-agent.ts";
import { acceptRun } from "./accept-run.ts";
import { type ClosePorts, claimAndEndHalted } from "./close-run.ts";

type ClientRunPorts = CatalogPorts & ClosePorts;

/** About what a write takes in the table beside its entries. */
const WRITE_BYTES = 300;

/** Starts a run of an agent that runs elsewhere. It takes the session as any other run does. */
export async function startClientRun(
  ports: ClientRunPorts,
  account: Caller,
  session: Session,
  body: CreateClientRun,
  idempotencyKey: string | undefined,
): Promise<Run> {
  checkIdempotencyKey(idempotencyKey);
  requireOwnSession(account, session);
  const agent = await pinnedAgent(ports, session);
  const [input] = body.items;
  const type = runTypeFor(agent, body.run_type, input);
  if (type) checkItems(type, body, 1);
  if (type && body.status === "completed" && body.items.length === 1)
    checkLastItem(type, undefined);
  const entries = entriesOf(body);
  const metadata = patchMetadata({}, body.metadata, agent.definition.metadata?.run);
  const idleMs = type?.idleTimeoutMs ?? DEFAULT_IDLE_MS;
  const driven = { runType: type?.name ?? null, idleMs, request: body };

  const request = { agent, input, session, driven, metadata, idempotencyKey };
  const accepted = await acceptRun(ports, account, request);
  const run =
    (await ports.runs.compareAndSwap(accepted, confirm(accepted.request, ports.now()))) ?? accepted;
  // On a retry this append does nothing: position 0 has these same items, or the run's end.
  if (isClientActive(run, ports.now()))
    await ports.journals.append(run.log, 0, [
      newEntry({ type: "client_write", bytesSoFar: sizeOf(entries) }),
      ...entries,
    ]);
  return isEnd(body) ? end(ports, run) : run;
}

/** Appends to the run, resets its idle timer, and ends it if the client says so. */
export async function updateClientRun(
  ports: ClientRunPorts,
  known: Run,
  body: UpdateRun,
  idempotencyKey?: string,
): Promise<Run> {
  checkIdempotencyKey(idempotencyKey);
  if (!known.driven)
    throw conflict("not_client_driven", "This run is driven by its agent, not by the client.");
  const entries = entriesOf(body);
  const keyed =
    idempotencyKey === undefined ? {} : { key: idempotencyKey, fingerprint: fingerprint(body) };
  const agent = await pinnedAgent(ports, known);
  await checkUpdate(ports, agent, known, body);
  const merge = (current: Run["metadata"]): Run["metadata"] =>
    body.metadata === undefined
      ? current
      : patchMetadata(current, body.metadata, agent.definition.metadata?.run);
  const growth = Math.max(sizeOf(merge(known.metadata)) - sizeOf(known.metadata), 0);

  if (entries.length > 0) await append(ports, known, entries, keyed, growth);
  else if (!isClientActive(known, ports.now())) throw hasEnded();
  else await takeBytes(ports, known, growth);
  const run = (await ports.runs.compareAndSwap(known, touch(ports.now(), merge))) ?? known;
  if (isEnd(body)) return end(ports, run);
  if (entries.length === 0 && run.state.phase !== "driven") throw hasEnded();
  return run;
}

async function checkUpdate(
  ports: ClientRunPorts,
  agent: AnyAgent,
  run: Run,
  body: UpdateRun,
): Promise<void> {
  const type = agent.definition.runTypes?.find(({ name }) => name === run.driven?.runType);
  if (!type || !isClientActive(run, ports.now())) return;
  checkItems(type, body, 0);
  if (body.status === "completed" && !body.items?.length) {
    const items = ofType(await ports.journals.read(run.log), "client_item");
    checkLastItem(type, items.slice(1).at(-1));
  }
}

/**
 * Appends at the journal's end, unless that is the client's own end or a takeover, which are final.
 */
async function append(
  ports: ClientRunPorts,
  run: Run,
  entries: Entry[],
  keyed: { key?: string; fingerprint?: string },
  metadataBytes: number,
): Promise<void> {
  // A run can always be ended, however full the account is.
  const onlyEnds = entries[0]?.type === "client_end";
  for (let tries = 0; ; tries++) {
    // Only a write with a key can have been made before, and only that costs a read of the whole.
    const all = keyed.key === undefined ? undefined : await ports.journals.read(run.log);
    const { entries: last, length } = all
      ? { entries: all, length: all.length }
      : await ports.journals.tail(run.log);
    const writes = ofType(last, "client_write");
    const same = all && writes.find(({ key }) => key === keyed.key);
    if (same && same.fingerprint !== keyed.fingerprint) throw keyReused();
    if (same) return;

    const over = last.some(({ type }) => type === "client_end" || type === "takeover");
    if (over || !isClientActive(run, ports.now())) throw hasEnded();
    const bytesSoFar = (writes.at(-1)?.bytesSoFar ?? 0) + sizeOf(entries);
    if (bytesSoFar > MAX_JOURNAL_BYTES && !onlyEnds) {
      throw new ApiError(
        "request_too_large",
        "A run holds at most 32 MiB of items. End it, and start another.",
      );
    }
    if (tries === 0)
      await takeBytes(ports, run, metadataBytes + (onlyEnds ? 0 : sizeOf(entries) + WRITE_BYTES));
    const write = newEntry({ type: "client_write", bytesSoFar, ...keyed });
    if (await ports.journals.append(run.log, length, [write, ...entries])) return;
  }
}

function takeBytes(ports: ClientRunPorts, run: Run, storedBytes: number): Promise<void> {
  return takeStorage(ports, run.accountId, { ownerId: run.log.id, storedBytes });
}

async function end(ports: ClientRunPorts, run: Run): Promise<Run> {
  const halted = await ports.runs.compareAndSwap(run, halt("client_ended", ports.now()));
  if (halted) await claimAndEndHalted(ports, halted);
  return (await ports.runs.get(run.id)) ?? run;
}

/** The state comes first, so that a fork at any item of the write has it. */
function entriesOf({ state, items = [], status, fail_reason: reason }: UpdateRun): Entry[] {
  if (reason !== undefined && status !== "failed")
    throw invalid("fail_reason", 'It goes with "status": "failed".');
  const facts: EntryData[] = items.map((item) => ({ type: "client_item", item }));
  if (state !== undefined) facts.unshift({ type: "state", state });
  if (status !== undefined && status !== "running") {
    const message = typeof reason === "object" ? reason.message : reason;
    facts.push({ type: "client_end", status, reason: message });
  }
  return facts.map((fact) => newEntry(fact));
}

function isEnd({ status }: UpdateRun): boolean {
  return status !== undefined && status !== "running";
}

function hasEnded(): Error {
  return conflict("run_ended", "The run has ended, and never changes. Start another.");
}
