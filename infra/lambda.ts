import { tableLink } from "./database.ts";
import { wakeUps } from "./queue.ts";
import { model } from "./secrets.ts";
import { stage } from "./stage.ts";

interface Args extends Omit<sst.aws.FunctionArgs, "handler" | "link" | "nodejs"> {
  link?: unknown[];
}

const ONLY_LAMBDA = aws.iam.assumeRolePolicyForPrincipal({ Service: "lambda.amazonaws.com" });

/** The function whose entry point in `packages/functions` has this name. */
export function lambda(name: "Api" | "Worker" | "Sweeper", args: Args): sst.aws.Function {
  return new sst.aws.Function(name, {
    handler: `packages/functions/src/${name.toLowerCase()}.handler`,
    runtime: "nodejs24.x",
    architecture: "arm64",
    logging: { retention: stage.logRetention },
    // SST would also let the whole AWS account assume the role.
    transform: { role: { assumeRolePolicy: ONLY_LAMBDA } },
    ...args,
    // Without splitting, every cold start would parse the SDKs that are imported lazily.
    nodejs: { splitting: true, minify: true, esbuild: { keepNames: false } },
    link: [tableLink, wakeUps, model, ...(args.link ?? [])],
  });
}
