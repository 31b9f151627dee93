import * as z from "zod";
import { Time } from "./fields.ts";
import type { Item } from "./item.ts";
import type { Run, RunStatus, Waiting } from "./run.ts";
import type { Rewound, Session, TurnEnded } from "./session.ts";

/** Text of the assistant's next message. The `message` item that follows holds all of it. */
export interface Delta {
  run_id: string;
  text: string;
  /** Where in the message the text goes, in UTF-16 code units. */
  offset: number;
  /** The model call was tried again, and differs: drop the message's text so far. */
  reset?: true;
}

export type TurnEvent =
  | { event: "item"; data: Item }
  | { event: "delta"; data: Delta }
  | { event: "status"; data: { run_id: string; status: RunStatus; waiting?: Waiting } };

export type RunStreamEvent = TurnEvent | { event: "done"; data: Run };

export type SessionStreamEvent =
  | TurnEvent
  | { event: "session.status_idle"; data: TurnEnded }
  | { event: "session.rewound"; data: Rewound }
  | { event: "done"; data: Session };

export const StreamQuery = z.object({
  token: z.string().max(500).optional().describe("A stream token, in place of the API key"),
  last_event_id: z.string().max(200).optional().describe("In place of the Last-Event-ID header"),
});

export const StreamToken = z.object({
  token: z.string(),
  url: z.string().describe("The stream's path with the token, for an EventSource"),
  expires_at: Time,
});
export type StreamToken = z.infer<typeof StreamToken>;
