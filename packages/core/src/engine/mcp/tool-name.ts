import { createHash } from "node:crypto";
import { TOOL_NAME } from "../tool.ts";

/**
 * MCP allows names that providers refuse. The result depends on no other tool, so a resumed run
 * finds the same name however the server's list has changed.
 */
export function toolName(server: string, tool: string): string {
  const plain = `mcp__${server}__${tool}`;
  if (TOOL_NAME.test(plain)) return plain;
  const digest = createHash("sha256").update(plain, "utf16le").digest("hex").slice(0, 8);
  return `${plain.slice(0, 55).replace(/[^a-zA-Z0-9_-]/g, "_")}_${digest}`;
}
