import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import type { Bench } from "../bench.ts";
import { compile } from "../processes/compile.ts";
import { launch } from "../processes/launch.ts";
import { jsonClient } from "./json-client.ts";
import type { Server } from "./server.ts";

export async function startMastra(bench: Bench, ...flags: "--recovery"[]): Promise<Server> {
  const command = [await compile("peers/servers/mastra.ts"), ...flags];
  const { pid, said, stop } = await launch(bench, command, {
    ready: /listening on (\S+)\n/,
    cwd: mkdtempSync(join(bench.scratch, "mastra-")),
  });
  const call = jsonClient(said);
  return {
    pid,
    async begin(prompt): ReturnType<Server["begin"]> {
      const { id } = await call<{ id: string }>("/runs", { prompt });
      return async () => (await call<{ answer?: string }>(`/runs/${id}`)).answer;
    },
    stop,
  };
}
