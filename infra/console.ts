import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Stage } from "@faregate/functions/stack-options";
import { buildFolder, isCheckout, packageRoot, runScript } from "./build.ts";
import { pageFor } from "./console-page.ts";
import { refusal } from "./refusal.ts";

/** The folder of the built console, unless the stage has none. A checkout builds it if it is stale. */
export async function findConsole(stage: Stage): Promise<string | undefined> {
  const frontend = join(packageRoot(), "packages/frontend");
  // Deleting the folder from a checkout also turns the console off.
  if (!stage.console || (isCheckout() && !existsSync(join(frontend, "index.html"))))
    return undefined;
  if (isCheckout()) await runScript("scripts/build/console.ts");
  if (existsSync(join(frontend, "dist/index.html"))) return join(frontend, "dist");
  throw refusal("The console is not built. Set `console: false` to deploy without it.");
}

export function createConsole(
  stage: Stage,
  built: string,
  apiUrl: $util.Output<string>,
): sst.aws.StaticSite {
  const path = apiUrl.apply((url) => {
    const folder = join(buildFolder(), "Console");
    rmSync(folder, { recursive: true, force: true });
    cpSync(built, folder, { recursive: true, filter: (file) => !file.endsWith(".sources") });
    const page = join(folder, "index.html");
    writeFileSync(page, pageFor(readFileSync(page, "utf8"), url));
    return folder;
  });
  return new sst.aws.StaticSite("Console", { path, domain: stage.consoleDomain, dev: false });
}
