import type { McpConnection } from "./port.ts";

/** Hides every other tool, and refuses a call to one however the caller came by its name. */
export function withAllowlist(
  connection: McpConnection,
  allow: string[] | undefined,
): McpConnection {
  const isAllowed = (name: string): boolean => allow?.includes(name) ?? true;
  return {
    listTools: async (signal) =>
      (await connection.listTools(signal)).filter(({ name }) => isAllowed(name)),
    callTool: async (tool, args, signal) => {
      if (!isAllowed(tool.name)) throw new Error(`The tool "${tool.name}" is not allowed.`);
      return connection.callTool(tool, args, signal);
    },
    close: () => connection.close(),
  };
}
