import { idsOf } from "../../domain/run/run.ts";
import type { Journal } from "../../engine/journal/journal.ts";
import type { TextDelta } from "../../engine/loop/execution.ts";
import type { Ports } from "../../ports/ports.ts";
import { errorFields } from "../../shared/log.ts";
import { repeat } from "../../shared/repeat.ts";
import type { Lease } from "../runs/lease.ts";

export type LiveTextPorts = Pick<Ports, "liveText" | "log" | "now">;

const BATCH_MS = 250;
const KEEP_MS = 60 * 60_000;
/** JSON spends at most six bytes on a character, so a batch fits an item. */
const MAX_BATCH_CHARACTERS = 50_000;

interface LiveTextWriter {
  add(delta: TextDelta): void;
  /** Text that is not out yet is dropped: by then the journal has it. */
  stop(): Promise<void>;
}

/** Lets callers watch a run: stores its new text, and entries that wait, four times a second. */
export function startLiveText(
  ports: LiveTextPorts,
  lease: Lease,
  journal: Journal,
): LiveTextWriter {
  const waiting: TextDelta[] = [];
  let index = 0;
  let unsent: TextDelta[] = [];

  async function send(): Promise<void> {
    await journal.flush();
    // A batch that failed may have landed, so it is sent again exactly as it was.
    if (unsent.length === 0) unsent = takeBatch(waiting);
    if (unsent.length === 0) return;
    const batch = { epoch: lease.epoch, index, deltas: unsent };
    await ports.liveText.write(lease.run.id, batch, ports.now() + KEEP_MS);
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
        ports.log.error("live_text_failed", { ...idsOf(lease.run), ...errorFields(error) });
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
