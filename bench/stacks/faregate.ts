import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { type Bench, ROOT } from "../bench.ts";
import { launch } from "../processes/launch.ts";
import { ADMIN_KEY, type Customer, customerOf, openAccount } from "./customer.ts";
import type { Server } from "./server.ts";

export interface FaregateServer extends Server {
  customer: Customer;
  folder: string;
}

/** What `npm start` runs, with its database on disk: a new one, or that of a stack that has stopped. */
export async function startFaregate(
  bench: Bench,
  { profile, after }: { profile?: string; after?: FaregateServer } = {},
): Promise<FaregateServer> {
  const folder = after?.folder ?? mkdtempSync(join(bench.scratch, "faregate-"));
  const config = join(ROOT, "bench/faregate.config.ts");
  const command = [join(ROOT, "scripts/faregate.mjs"), "start", "--config", config];
  const { pid, said, stop } = await launch(bench, command, {
    ready: /listening on (\S+)\n/,
    env: { PORT: "0", FAREGATE_DATA_DIR: folder, FAREGATE_ADMIN_KEY: ADMIN_KEY },
    profile,
  });
  const customer = customerOf(said, after?.customer.key ?? (await openAccount(said)));
  return {
    pid,
    customer,
    folder,
    async begin(prompt): ReturnType<Server["begin"]> {
      const id = await customer.start(prompt);
      return () => customer.answerOf(id);
    },
    stop,
  };
}
