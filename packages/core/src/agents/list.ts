// One line for each agent that the API serves. `npm run new-agent <name>` adds the line.

export { assistant } from "./assistant/agent.ts";
