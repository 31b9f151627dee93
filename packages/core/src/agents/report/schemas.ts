import * as z from "zod";
import { comparison } from "./compare.ts";

export const answer = z.object({
  title: z.string(),
  summary: z.string().describe("What the client most needs to know, in one short paragraph"),
  status: z.enum(["on_track", "at_risk", "off_track", "unknown"]),
  highlights: z.array(z.string()).describe("What was achieved, and why it matters"),
  risks: z.array(z.object({ risk: z.string(), response: z.string() })),
  next_steps: z.array(z.string()),
  decisions_needed: z.array(z.string()).describe("What the client must decide or provide"),
});

export const output = answer.extend({
  metrics: z.array(comparison),
  data_notes: z.array(z.string()).describe("How the metrics were read, and what was left out"),
});

export type Output = z.infer<typeof output>;
