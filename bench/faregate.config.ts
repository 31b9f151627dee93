import { Agent, agents, defineConfig, tool } from "faregate";
import * as z from "zod";
import { findOrder, INSTRUCTIONS, MAX_TURNS, TOOL } from "./workload.ts";

/** The tool is not declared idempotent: that is the default, and the dearer case. */
export const orders = new Agent({
  name: "orders",
  instructions: INSTRUCTIONS,
  maxTurns: MAX_TURNS,
  tools: [tool({ ...TOOL, parameters: z.object({ id: z.string() }), execute: findOrder })],
});

export default defineConfig({
  agents: [...agents, orders],
  limits: { runsPerMinute: 1_000_000 },
});
