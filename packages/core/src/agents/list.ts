// One line for each agent that the API serves. `npm run new-agent <name>` adds the line.

export { assistant } from "./assistant/agent.ts";
export { intake } from "./intake/agent.ts";
export { proposal } from "./proposal/agent.ts";
export { report } from "./report/agent.ts";
export { research } from "./research/agent.ts";
