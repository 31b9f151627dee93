/** An agent's name is its route, so it may not be the first segment of any other route. */
export const reservedNames: ReadonlySet<string> = new Set([
  "agent",
  "v1",
  "health",
  "trial",
  "docs",
  "assets",
  "console",
  // In a plan's list of agents, it stands for the customer's own.
  "stored",
]);
