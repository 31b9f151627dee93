import { PARSED_ONCE } from "@faregate/core/shared/validation";
import { Resource } from "sst/resource";
import * as z from "zod";
import { PLACEHOLDER } from "./bundle-job.ts";

const Links = z.object({
  App: z.object({ stage: z.string() }),
  Table: z.object({ name: z.string() }),
  WakeUps: z.object({ url: z.string() }),
  Model: z.object({ id: z.string() }),
  Env: z.object({ names: z.array(z.string()) }),
  Cors: z.object({ origins: z.array(z.string()) }).optional(),
});
export type Links = z.infer<typeof Links>;

const Secret = z.object({ value: z.string().trim().min(1) });

/** What `infra/` links to this function. Parsed, since SST writes types only after a deploy. */
export function readLinks(): Links {
  return Links.parse({ ...Resource }, PARSED_ONCE);
}

/** This function's secrets, named as the local stack's settings are. An empty one is unset. */
export function readSecrets(): Record<string, string | undefined> {
  return Object.fromEntries(
    Object.entries(Resource).flatMap(([name, link]) => {
      const secret = Secret.safeParse(link, PARSED_ONCE);
      return secret.success ? [[name, secret.data.value]] : [];
    }),
  );
}

/**
 * Puts the providers' settings and the stage's `workerSecrets` in `process.env`, where they are on
 * the local stack. Call it before the config is imported. The API and the sweeper hold none of
 * them and get a placeholder for each, so a client that is built at import can still be built.
 */
export function exposeSecrets(): void {
  const { Env, Model } = readLinks();
  const secrets = readSecrets();
  for (const name of Env.names) {
    process.env[name] = secrets[name] ?? (name === "FAREGATE_MODEL" ? Model.id : PLACEHOLDER);
  }
}
