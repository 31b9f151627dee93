import { existsSync } from "node:fs";
import { url } from "./gateway.ts";
import { stage } from "./stage.ts";

const path = "packages/frontend";

/** The console. An operator who has no use for it deletes its folder. */
export const web = existsSync(`${path}/index.html`)
  ? new sst.aws.StaticSite("Console", {
      path,
      build: { command: "npm run build", output: "dist" },
      environment: { VITE_API_URL: url },
      domain: stage.consoleDomain,
    })
  : undefined;
