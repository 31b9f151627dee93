import { forkServer, type ServerProcess } from "./server-process.ts";
import type { Served } from "./supervisor-link.ts";

export interface Reloader {
  /** Loads the code as it is now. The running server is replaced only if that succeeds. */
  reload(): void;
  stop(): Promise<void>;
  /** Where the servers so far have kept their data. */
  dataFolders: ReadonlySet<string>;
}

const SLOW_STOP_MS = 2000;

/** Runs one server at a time, each with these arguments of `faregate start`. */
export function createReloader(args: string[]): Reloader {
  const dataFolders = new Set<string>();
  let running: ServerProcess | undefined;
  /** The newest server, until it is given the port. A later edit or a stop abandons it. */
  let loading: ServerProcess | undefined;
  let served: Served | undefined;
  let isStopping = false;
  let queue = Promise.resolve();

  async function switchTo(server: ServerProcess): Promise<void> {
    const dataFolder = await server.loaded;
    if (loading !== server) return server.ended;
    if (dataFolder === undefined) {
      console.error(running ? "Still serving the last version that loaded." : WAITING);
      return;
    }
    await stopRunning();
    if (loading !== server) return server.ended;
    loading = undefined;
    running = server;
    dataFolders.add(dataFolder);
    void server.ended.then(() => {
      if (running !== server) return;
      running = undefined;
      if (!isStopping) console.error(WAITING);
    });
    served = (await server.serve(served)) ?? served;
  }

  async function stopRunning(): Promise<void> {
    const server = running;
    running = undefined;
    const notice = setTimeout(() => console.error("Waiting for tools to finish…"), SLOW_STOP_MS);
    await server?.stop();
    clearTimeout(notice);
  }

  return {
    dataFolders,
    reload(): void {
      void loading?.stop();
      const server = forkServer(args);
      loading = server;
      queue = queue.then(() => switchTo(server));
    },
    async stop(): Promise<void> {
      isStopping = true;
      void loading?.stop();
      loading = undefined;
      await queue;
      await stopRunning();
    },
  };
}

const WAITING = "Nothing is being served. Save a file to try again.";
