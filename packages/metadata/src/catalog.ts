import * as z from "zod";
import { Agent } from "./agent.ts";
import { Pack, Plan } from "./billing.ts";

/** The public catalog, which needs no key. */
export const Catalog = z.object({
  model: z.string().describe("The default model. `offline` is not a language model"),
  agents: z.array(Agent),
  plans: z.array(Plan),
  packs: z.array(Pack),
  billing: z.boolean().describe("Whether Stripe is set up"),
  signup: z.boolean(),
  trial: z
    .object({ agents: z.array(z.string()), runs: z.int(), max_characters: z.int() })
    .nullable(),
});
export type Catalog = z.infer<typeof Catalog>;
