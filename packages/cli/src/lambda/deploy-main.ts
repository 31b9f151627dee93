// `faregate/sst` runs this, with a `BundleJob` on standard input. It is a process of its own since
// SST bundles whatever its program imports, and since it loads the author's code.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import type { BundleJob } from "@faregate/functions/bundle-job";
import { secretNames } from "@faregate/functions/secret-names";
import { localNames } from "./local-names.ts";
import { prepareFunctions } from "./prepare.ts";

const job = (await json(process.stdin)) as BundleJob;
const { exposed } = secretNames(Object.keys(job.secrets), job.workerSecrets);
for (const name of exposed) process.env[name] = job.secrets[name];
Object.assign(process.env, job.environment);

const report = await prepareFunctions(job, localNames(job.root));
mkdirSync(job.out, { recursive: true });
writeFileSync(join(job.out, "report.json"), JSON.stringify(report));
// The config may have left a timer or a socket open.
process.exit();
