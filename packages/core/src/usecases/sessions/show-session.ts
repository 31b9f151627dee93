import type * as Wire from "@faregate/metadata";
import { type Caller, canSee } from "../../domain/account/restriction.ts";
import { codeAgent } from "../../domain/code-agents.ts";
import { runStatusOf } from "../../domain/run/run.ts";
import { customerStopReason, deployedTrace, withTrace } from "../../domain/run/trace.ts";
import { eventsOf } from "../../domain/session/events.ts";
import { isVisible, type Session, sessionStatusOf } from "../../domain/session/session.ts";
import { ofType } from "../../engine/journal/entry.ts";
import { showUsage } from "../../engine/model/usage.ts";
import { asText } from "../../shared/json.ts";
import { fillPage, type Listing, type PageRequest } from "../../shared/pagination.ts";
import type { ClosePorts } from "../runs/close-run.ts";
import { loadTurns } from "../turns/load-timeline.ts";
import { freeIfStale } from "./get-session.ts";

export async function showSession(ports: ClosePorts, session: Session): Promise<Wire.Session> {
  const { expiresAt } = session;
  const trace = deployedTrace(ports.config, session.agent);
  const lastRun = session.lastRun && withTrace(session.lastRun, trace);
  return {
    type: "session",
    id: session.id,
    agent_id: session.agent,
    agent_version: codeAgent(ports.config, session.agent)?.version ?? session.agentVersion,
    environment_id: session.environmentId,
    status: sessionStatusOf(session),
    title: session.title,
    metadata: session.metadata,
    state: session.state,
    usage: showUsage(session.usage),
    last_run:
      lastRun && lastRun.status !== "abandoned"
        ? { id: lastRun.runId, status: lastRun.status, stop_reason: customerStopReason(lastRun) }
        : null,
    forked_from: session.origin?.parentId ?? null,
    expires_at: expiresAt === null ? null : new Date(expiresAt).toISOString(),
    created_at: new Date(session.createdAt).toISOString(),
    updated_at: new Date(session.updatedAt).toISOString(),
    ...(await turnInProgress(ports, session)),
  };
}

async function turnInProgress(
  { runs, journals }: ClosePorts,
  session: Session,
): Promise<Partial<Wire.Session>> {
  const run = session.busy && (await runs.get(session.busy.runId));
  if (!run || run.erased) return {};
  const set = run.driven && ofType(await journals.read(run.log), "state").at(-1);
  return {
    title: session.title ?? run.title,
    last_run: {
      id: run.id,
      status: runStatusOf(run),
      stop_reason:
        run.state.phase === "closed"
          ? customerStopReason({ ...run.state.outcome, trace: run.trace })
          : null,
    },
    ...(set && { state: set.state }),
  };
}

interface SessionFilter extends Wire.SessionsQuery {
  /** Field and value. A value that is not text is compared as its JSON. */
  metadata: [string, string][];
}

export function listSessions(
  ports: ClosePorts,
  caller: Caller,
  filter: SessionFilter,
): Promise<Wire.List<Wire.Session>> {
  const matches = ({ agent, metadata }: Session): boolean =>
    (filter.agent ?? agent) === agent &&
    filter.metadata.every(
      ([field, value]) => Object.hasOwn(metadata, field) && asText(metadata[field]) === value,
    );

  const read = (page: PageRequest): Listing<Session> =>
    ports.sessions.list(caller.id, filter.order_by, page);

  return fillPage(filter, read, async (listed) => {
    if (!canSee(caller, listed)) return undefined;
    if (!isVisible(listed, ports.now()) || !matches(listed)) return undefined;
    const session = await freeIfStale(ports, listed);
    if (filter.status && filter.status !== sessionStatusOf(session)) return undefined;
    return showSession(ports, session);
  });
}

export async function listEvents(
  ports: ClosePorts,
  session: Session,
): Promise<Wire.SessionEvent[]> {
  return eventsOf(session, await loadTurns(ports, session));
}
