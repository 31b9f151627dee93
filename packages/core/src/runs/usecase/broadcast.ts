import type { TextDelta } from "../../engine/execution.ts";
import type { Journal } from "../../engine/journal.ts";
import { faultFields } from "../../log.ts";
import type { Ports } from "../../ports.ts";
import { repeat } from "../../repeat.ts";
import { idsOf } from "../run.ts";
import type { Tenure } from "./tenure.ts";

const BATCH_MS = 250;
const KEEP_MS = 60 * 60_000;
/** JSON spends at most six bytes on a character, so a batch fits an item. */
const MAX_BATCH_CHARACTERS = 50_000;

export interface Broadcast {
  add(delta: TextDelta): void;
  /** Text that is not out yet is dropped: by then the journal has it. */
  stop(): Promise<void>;
}

/** Lets callers watch a run: stores its new text, and entries that wait, four times a second. */
export function broadcast(ports: Ports, tenure: Tenure, journal: Journal): Broadcast {
  const waiting: TextDelta[] = [];
  let index = 0;
  let unsent: TextDelta[] = [];

  async function send(): Promise<void> {
    await journal.flush();
    // A batch that failed may have landed, so it is sent again exactly as it was.
    if (unsent.length === 0) unsent = takeBatch(waiting);
    if (unsent.length === 0) return;
    const batch = { epoch: tenure.epoch, index, deltas: unsent };
    await ports.liveText.write(tenure.run.id, batch, ports.now() + KEEP_MS);
    index++;
    unsent = [];
  }

  return {
    add(delta): void {
      const last = waiting.at(-1);
      if (last?.draft === delta.draft) last.text += delta.text;
      else waiting.push({ ...delta });
    },
    stop: repeat(BATCH_MS, () =>
      send().catch((error: unknown) => {
        if (journal.broken.aborted) return;
        ports.log.error("live_text_failed", { ...idsOf(tenure.run), ...faultFields(error) });
      }),
    ),
  };
}

function takeBatch(waiting: TextDelta[]): TextDelta[] {
  const batch: TextDelta[] = [];
  let room = MAX_BATCH_CHARACTERS;
  for (let next = waiting[0]; next && room > 0; next = waiting[0]) {
    batch.push({ ...next, text: next.text.slice(0, room) });
    const rest = next.text.slice(room);
    room -= next.text.length;
    if (rest) next.text = rest;
    else waiting.shift();
  }
  return batch;
}
