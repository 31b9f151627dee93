import { fork } from "node:child_process";
import { type GoAhead, type Served, type ServerMessage, SUPERVISED } from "./supervisor-link.ts";

/** A `faregate start` in a process of its own, so that nothing of the old code outlives a reload. */
export interface ServerProcess {
  /** Its data folder, once its config has loaded. `undefined` if it ended first. */
  loaded: Promise<string | undefined>;
  /** Lets it open the data and the port. `undefined` if it ended first. */
  serve(previous: Served | undefined): Promise<Served | undefined>;
  /** Ends one that is loading at once. One that serves lets its tools finish first. */
  stop(): Promise<void>;
  ended: Promise<void>;
}

export function forkServer(args: string[]): ServerProcess {
  const env = { ...process.env, [SUPERVISED]: "1" };
  const child = fork(process.argv[1] ?? "", ["start", ...args], { env });
  const kill = (): boolean => child.kill("SIGKILL");
  process.on("exit", kill);
  const ended = new Promise<void>((resolve) => {
    child.on("exit", () => resolve()).on("error", () => resolve());
  }).then(() => void process.off("exit", kill));

  const next = <Type extends ServerMessage["type"]>(
    type: Type,
  ): Promise<Extract<ServerMessage, { type: Type }> | undefined> =>
    new Promise((resolve) => {
      child.on("message", (message: Extract<ServerMessage, { type: Type }> | null) => {
        if (message?.type === type) resolve(message);
      });
      void ended.then(() => resolve(undefined));
    });

  let isServing = false;
  return {
    ended,
    loaded: next("loaded").then((message) => message?.dataFolder),
    serve(previous: Served | undefined): Promise<Served | undefined> {
      isServing = true;
      child.send({ previous } satisfies GoAhead, () => {});
      return next("serving");
    },
    stop(): Promise<void> {
      if (!isServing) child.kill();
      // Closing the channel is a request that works on Windows too, which has no signals.
      if (child.connected) child.disconnect();
      return ended;
    },
  };
}
