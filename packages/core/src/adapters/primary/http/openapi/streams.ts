import * as Wire from "@faregate/metadata";
import * as z from "zod";
import type { Components } from "./components.ts";
import type { Operation } from "./types.ts";

/** The compiler holds these to the types that the server and the client share. */
type Schemas<Event extends { event: string; data: unknown }> = {
  [One in Event as One["event"]]: z.ZodType<One["data"]>;
};

const TURN: Schemas<Wire.TurnEvent> = {
  item: Wire.Item,
  delta: z.object({
    run_id: z.string(),
    text: z.string().describe("Of the assistant's next message"),
    offset: z.int().describe("Where in the message it goes, in UTF-16 code units"),
    reset: z.literal(true).optional().describe("Drop the message's text so far"),
  }),
  status: z.object({ run_id: z.string(), status: Wire.RunStatus }),
};

const RUN: Schemas<Wire.RunStreamEvent> = { ...TURN, done: Wire.Run };

const SESSION: Schemas<Wire.SessionStreamEvent> = {
  ...TURN,
  "session.status_idle": Wire.TurnEnded,
  "session.rewound": Wire.Rewound,
  done: Wire.Session,
};

export function streamReplies(path: string, { describe }: Components): Operation["responses"] {
  const events = Object.entries(path.startsWith("/v1/sessions/") ? SESSION : RUN).map(
    ([name, schema]) => [name, describe(schema, "output")],
  );
  return {
    200: {
      description:
        "Server-sent events, of which `done` is the last. A connection may end before it: " +
        "connect again with `Last-Event-ID`.",
      content: {
        "text/event-stream": { schema: { type: "string" }, "x-events": Object.fromEntries(events) },
      },
    },
    204: { description: "The last event was `done`, so there is no more." },
  };
}
