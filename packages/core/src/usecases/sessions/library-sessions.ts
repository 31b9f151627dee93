import type { Item } from "@faregate/metadata";
import { titleOf } from "../../domain/run/title.ts";
import { busyError, newTurnRefusal, type Session } from "../../domain/session/session.ts";
import { itemsIn, workspaceOf } from "../../domain/session/timeline.ts";
import { DEFAULT_ENVIRONMENT } from "../../domain/stored-agent/environment.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { usageOf } from "../../engine/journal/summary.ts";
import { wordsOf } from "../../engine/prompt-input.ts";
import type { Conversation, OpenTurn } from "../../engine/runner.ts";
import type { Ports } from "../../ports/ports.ts";
import { newId } from "../../shared/ids.ts";
import { sizeOf } from "../../shared/json.ts";
import { loadView, pastOf } from "../turns/load-timeline.ts";
import { finishTurn, takeSession } from "../turns/take-turn.ts";
import { createSession } from "./create-session.ts";
import { deleteSession } from "./delete-session.ts";
import { forkSession, rewindSession } from "./fork-and-rewind.ts";
import { getSession } from "./get-session.ts";

/** A session for `Runner.run`. It is the same record that the API serves. */
export interface SessionHandle extends Conversation {
  readonly id: string;
  /** The history as the next turn will see it. */
  items(): Promise<Item[]>;
  files(): Promise<Map<string, string>>;
  fork(fromItem?: string): Promise<SessionHandle>;
  rewind(toItem: string, options?: { files?: boolean }): Promise<void>;
  delete(): Promise<void>;
}

export interface SessionStore {
  create(
    agent: AnyAgent,
    options?: { title?: string; metadata?: Record<string, unknown> },
  ): Promise<SessionHandle>;
  /** Rejects if there is no such session. */
  get(id: string): Promise<SessionHandle>;
}

export function librarySessions(ports: Ports, accountId: string): SessionStore {
  function handleOf({ id }: Session): SessionHandle {
    const read = (): Promise<Session> => getSession(ports, accountId, id);
    return {
      id,
      items: async () => itemsIn((await loadView(ports, await read())).history),
      files: async () => workspaceOf(await loadView(ports, await read())),
      fork: async (itemId) => handleOf(await forkSession(ports, await read(), { itemId })),
      rewind: async (itemId, { files = false } = {}) =>
        void (await rewindSession(ports, await read(), itemId, files)),
      delete: async () => deleteSession(ports, await read(), 0),
      beginTurn: async (runId, input) => beginTurn(ports, await read(), runId, input),
    };
  }
  return {
    create: async (agent, options) =>
      handleOf(
        await createSession(ports, accountId, {
          agent,
          environmentId: DEFAULT_ENVIRONMENT,
          ...options,
        }),
      ),
    get: async (id) => handleOf(await getSession(ports, accountId, id)),
  };
}

/**
 * No sweeper watches a library, so the session is taken only for the writes at the turn's end. A
 * crash loses that turn and blocks nothing. Of two turns at once, the second to end is refused.
 */
async function beginTurn(
  ports: Ports,
  session: Session,
  runId: string,
  input: unknown,
): Promise<OpenTurn> {
  const refusal = newTurnRefusal(session);
  if (refusal) throw refusal;
  const log = { id: session.id, turn: session.turns, runId };
  return {
    ...(await pastOf(ports, log, session)),
    async end(entries, { status, stopReason }): Promise<void> {
      const taker = { log, request: newId("req"), title: titleOf(wordsOf(input)) };
      await takeSession(ports, session, taker);
      await ports.journals.append(log, 0, entries);
      if (
        !(await finishTurn(ports, taker, {
          status,
          stopReason,
          usage: usageOf(entries),
          bytes: sizeOf(entries),
          at: ports.now(),
        }))
      )
        throw busyError();
    },
  };
}
