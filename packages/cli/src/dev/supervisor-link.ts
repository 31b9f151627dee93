// The messages between `faregate dev` and each `faregate start` that it forks, and the server's end.
import { once } from "node:events";
import { EXIT } from "../exit-codes.ts";

/** Set for a forked server, since other process managers also give their children a channel. */
export const SUPERVISED = "FAREGATE_SUPERVISED";

/** What a server has told the user, and its successor need not repeat. */
export interface Served {
  url: string;
  apiKey: string | undefined;
  warnings: string[];
}

export type ServerMessage = { type: "loaded"; dataFolder: string } | ({ type: "serving" } & Served);

/** The answer to `loaded`: the data and the port are free. */
export interface GoAhead {
  previous?: Served;
}

interface Supervisor {
  /** Waits until the server before this one has stopped. */
  takeOver(dataFolder: string): Promise<Served | undefined>;
  /** Resolves when the supervisor closes the channel, to stop this server or because it died. */
  serving(served: Served): Promise<unknown>;
}

/** `undefined` unless `faregate dev` started this process. */
export function connectToSupervisor(): Supervisor | undefined {
  if (!process.env[SUPERVISED] || !process.send) return undefined;
  delete process.env[SUPERVISED];
  const send = (message: ServerMessage): unknown => process.send?.(message, () => {});
  const leave = (): never => process.exit(EXIT.ok);
  if (!process.connected) leave();
  process.on("disconnect", leave);
  const released = once(process, "disconnect");
  return {
    async takeOver(dataFolder: string): Promise<Served | undefined> {
      send({ type: "loaded", dataFolder });
      const [{ previous }] = (await once(process, "message")) as [GoAhead];
      // From here on it may be working on runs, which it must hand back before it leaves.
      process.off("disconnect", leave);
      return previous;
    },
    serving(served: Served): Promise<unknown> {
      send({ type: "serving", ...served });
      return released;
    },
  };
}
