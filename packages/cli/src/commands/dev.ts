import { existsSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { createReloader } from "../dev/reloader.ts";
import { watchFiles } from "../dev/watch.ts";
import { EXIT } from "../exit-codes.ts";
import { stopSignal } from "../stop-signal.ts";
import { escapeLine } from "../terminal/escape.ts";

export interface DevOptions {
  config?: string;
  watch?: string[];
}

/** Serves until the process is told to stop, with a new server after each edit. */
export async function dev({ config, watch = [] }: DevOptions): Promise<number> {
  const missing = [config, ...watch].find((path) => path !== undefined && !existsSync(path));
  if (missing !== undefined) throw new Error(`There is nothing at ${resolve(missing)}.`);
  const stopped = stopSignal();
  const reloader = createReloader(config ? ["--config", config] : []);
  const roots = [".", dirname(config ?? "."), ...watch].map((path) => resolve(path));
  const isData = (path: string): boolean =>
    [...reloader.dataFolders].some((folder) => (path + sep).startsWith(folder + sep));

  const stopWatching = watchFiles(roots, isData, ([first = "", ...others]) => {
    const more = others.length > 0 ? ` and ${others.length} more` : "";
    console.log(`Changed: ${escapeLine(relative(".", first))}${more}`);
    reloader.reload();
  });
  reloader.reload();
  await stopped;
  stopWatching();
  await reloader.stop();
  return EXIT.ok;
}
