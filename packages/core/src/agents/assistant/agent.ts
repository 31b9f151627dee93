import { Agent } from "../../engine/agent.ts";
import { listFiles, readFile, writeFile } from "../../engine/tools/file-tools.ts";
import { intake } from "../intake/agent.ts";
import { proposal } from "../proposal/agent.ts";
import { report } from "../report/agent.ts";
import { research } from "../research/agent.ts";
import { instructions } from "./prompt.ts";

/**
 * A general assistant that reads and writes files in the run's workspace, and hands off to the
 * other built-in agents when a request is theirs.
 *
 * @example
 * const result = await Runner.run(assistant, "Draft a kickoff agenda and save it as agenda.md.");
 * console.log(result.files.get("agenda.md"));
 */
export const assistant = new Agent({
  name: "assistant",
  description: "Answers in text, keeps files in a workspace, and passes specialist work on.",
  price: 1,
  instructions,
  params: { reasoning: "low" },
  example: { prompt: "Draft an agenda for a one-hour project kickoff and save it as agenda.md." },
  tools: [writeFile, readFile, listFiles],
  handoffs: [intake, proposal, report, research],
});
