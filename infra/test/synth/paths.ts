import { createRequire } from "node:module";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../../..");
export const PLATFORM = join(ROOT, ".sst/platform");
export const NODE_24 = join(ROOT, ".sst/node24/node_modules/node/bin/node");

/** SST's components must find the very copy of Pulumi that was given the mocks. */
export const fromPlatform = createRequire(join(PLATFORM, "package.json"));
