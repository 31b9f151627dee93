import * as z from "zod";
import { Agent } from "./agent.ts";
import { Pack, Plan } from "./billing.ts";

/** Whose shop this is. All of it is plain text. */
export const Brand = z.object({
  name: z.string(),
  tagline: z.string().nullable(),
  logo: z.string().nullable().describe("The address of an image, or a `data:` URL"),
  color: z.string().nullable().describe("As `#0f766e`"),
  support_email: z.string().nullable(),
  terms_url: z.string().nullable(),
  privacy_url: z.string().nullable(),
});
export type Brand = z.infer<typeof Brand>;

/** The public catalog, which needs no key. */
export const Catalog = z.object({
  brand: Brand.nullable(),
  model: z.string().describe("The default model, or `private`. `offline` is not a language model"),
  agents: z.array(Agent),
  plans: z.array(Plan),
  packs: z.array(Pack),
  billing: z.boolean().describe("Whether Stripe is set up"),
  signup: z.boolean(),
  email_sign_in: z
    .boolean()
    .describe("Whether codes can be mailed. If not, people sign in with a key"),
  stored_agents: z.boolean().describe("Whether customers may make agents of their own"),
  trial: z
    .object({ agents: z.array(z.string()), runs: z.int(), max_characters: z.int() })
    .nullable(),
});
export type Catalog = z.infer<typeof Catalog>;
