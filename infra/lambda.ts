import { join } from "node:path";
import { type FunctionName, secretNames } from "@faregate/functions/secret-names";
import type { Stage } from "@faregate/functions/stack-options";
import type { Permission } from "./database.ts";
import { sendMail } from "./mail.ts";
import type { Queues } from "./queue.ts";
import type { Secrets } from "./secret-checks.ts";

type Environment = Record<string, $util.Input<string>>;

interface Args extends Omit<sst.aws.FunctionArgs, "handler" | "link" | "environment"> {
  permissions: Permission[];
  environment?: Environment;
  link?: unknown[];
}

/** Declares one of the functions, with what all three have. */
export type Lambda = (name: FunctionName, args: Args) => sst.aws.Function;

interface Shared {
  stage: Stage;
  secrets: Secrets;
  table: sst.aws.Dynamo;
  queues: Queues;
  /** Has each function's bundle, under its name. */
  folder: string;
}

export function lambdaFactory({ stage, secrets, table, queues, folder }: Shared): Lambda {
  const { heldBy, exposed } = secretNames(Object.keys(secrets.values), stage.workerSecrets);
  const declared = new Map(
    [...new Set(Object.values(heldBy).flat())].map((name) => [name, new sst.Secret(name, "")]),
  );
  const links = [
    // The name alone. Linking the table itself would grant `dynamodb:*`.
    new sst.Linkable("Table", { properties: { name: table.name } }),
    // The default model's id alone, for functions that must not hold its key.
    new sst.Linkable("Model", { properties: { id: secrets.defaultModel } }),
    new sst.Linkable("Env", { properties: { names: exposed } }),
    queues.wakeUps,
  ];
  const onlyLambda = aws.iam.assumeRolePolicyForPrincipal({ Service: "lambda.amazonaws.com" });

  return (name, args) =>
    new sst.aws.Function(name, {
      bundle: join(folder, name),
      handler: "bundle.handler",
      // `sst dev` would look for a handler's source. `faregate dev` is the local stack.
      dev: false,
      runtime: "nodejs24.x",
      architecture: "arm64",
      logging: { retention: stage.logRetention },
      layers: stage.layers.length > 0 ? (stage.layers as $util.Input<string>[]) : undefined,
      // SST would also let the whole AWS account assume the role.
      transform: { role: { assumeRolePolicy: onlyLambda } },
      ...args,
      permissions: [...args.permissions, ...sendMail(secrets)],
      environment: { ...args.environment, ...(stage.environment as Environment) },
      link: [...links, ...heldBy[name].map((secret) => declared.get(secret)), ...(args.link ?? [])],
    });
}
