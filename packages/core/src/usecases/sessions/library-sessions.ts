import type { Item } from "@faregate/metadata";
import { titleOf } from "../../domain/run/run.ts";
import { busyError, newTurnRefusal, type Session } from "../../domain/session/session.ts";
import { itemsIn, workspaceOf } from "../../domain/session/timeline.ts";
import { DEFAULT_ENVIRONMENT } from "../../domain/stored-agent/stored-agent.ts";
import type { AnyAgent } from "../../engine/agent.ts";
import { usageOf } from "../../engine/journal/summary.ts";
import { wordsOf } from "../../engine/prompt-input.ts";
import type { Conversation, OpenTurn } from "../../engine/runner.ts";
import { newId } from "../../shared/ids.ts";
import { sizeOf } from "../../shared/json.ts";
import { loadTurnContext, loadView } from "../turns/load-timeline.ts";
import { finishTurn, takeSession } from "../turns/take-turn.ts";
import type { ChangeSessionPorts } from "./change-session.ts";
import { createSession } from "./create-session.ts";
import { deleteSession } from "./delete-session.ts";
import { forkSession, rewindSession } from "./fork-and-rewind.ts";
import { getSession } from "./get-session.ts";

/**
 * A conversation that `Runner.run` continues. It is the same record that the API serves.
 *
 * @example
 * await Runner.run(agent, "Remember the number 7.", { session });
 * const fork = await session.fork();
 * await Runner.run(agent, "Which number?", { session: fork }); // `session` is unchanged
 */
export interface SessionHandle extends Conversation {
  readonly id: string;
  /** The history as the next turn will see it. */
  items(): Promise<Item[]>;
  /** The workspace: each file's content, by path. */
  files(): Promise<Map<string, string>>;
  /** A new session that starts just after the item, or after the last finished turn. */
  fork(fromItem?: string): Promise<SessionHandle>;
  /** Takes the history back to just after the item. With `files`, the workspace too. */
  rewind(toItem: string, options?: { files?: boolean }): Promise<void>;
  /** Deletes the session and its content. Its forks keep what they inherited. */
  delete(): Promise<void>;
}

export interface SessionStore {
  /** Starts an empty session with the agent. */
  create(
    agent: AnyAgent,
    options?: { title?: string; metadata?: Record<string, unknown> },
  ): Promise<SessionHandle>;
  /** Rejects if there is no such session. */
  get(id: string): Promise<SessionHandle>;
}

export function librarySessions(ports: ChangeSessionPorts, accountId: string): SessionStore {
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
    async create(agent, options): Promise<SessionHandle> {
      const wanted = { agent, environmentId: DEFAULT_ENVIRONMENT, ...options };
      return handleOf(await createSession(ports, accountId, wanted));
    },
    get: async (id) => handleOf(await getSession(ports, accountId, id)),
  };
}

/**
 * No sweeper watches a library, so the session is taken only for the writes at the turn's end. A
 * crash loses that turn and blocks nothing. Of two turns at once, the second to end is refused.
 */
async function beginTurn(
  ports: ChangeSessionPorts,
  session: Session,
  runId: string,
  input: unknown,
): Promise<OpenTurn> {
  const refusal = newTurnRefusal(session);
  if (refusal) throw refusal;
  const log = { id: session.id, turn: session.turns, runId };
  return {
    ...(await loadTurnContext(ports, log, session)),
    async end(entries, { status, stopReason }): Promise<void> {
      const owner = { log, request: newId("req"), title: titleOf(wordsOf(input)) };
      await takeSession(ports, session, owner);
      await ports.journals.append(log, 0, entries);
      const totals = { usage: usageOf(entries), bytes: sizeOf(entries) };
      const outcome = { status, stopReason, ...totals, at: ports.now() };
      if (!(await finishTurn(ports, owner, outcome))) throw busyError();
    },
  };
}
