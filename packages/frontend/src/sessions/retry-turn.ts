import type { Item, Session } from "@faregate/client";
import { api } from "../api/identity.ts";

/** Sends a turn's input again, in place of that turn. Gives the id of the session that has it. */
export async function retryTurn(session: Session, history: Item[], runId: string): Promise<string> {
  const { sessions, runs } = api();
  const { input } = await runs.get(runId);
  const start = history.findIndex(({ run_id }) => run_id === runId);
  const before = history[start - 1];
  const last = history.at(-1);

  // A rewind needs an item to go to, so the first turn is tried again in a new session.
  const { agent_id: id, agent_version: version, environment_id, title, metadata } = session;
  const target =
    start === 0
      ? await sessions.create({ agent: { id, version }, environment_id, title, metadata })
      : session;
  if (before) await sessions.rewind(session.id, { to_item: before.id, rewind_files: true });
  try {
    await runs.create({ session_id: target.id, input });
    return target.id;
  } catch (error) {
    // If the retry is refused, say for lack of credits, restore the answer that was rewound.
    if (before && last) await sessions.rewind(session.id, { to_item: last.id, rewind_files: true });
    if (target !== session) await sessions.delete(target.id);
    throw error;
  }
}
