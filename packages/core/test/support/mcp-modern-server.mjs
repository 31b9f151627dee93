// A stdio server that speaks only the 2026 protocol, which has no `initialize`.
import { McpServer } from "@modelcontextprotocol/server";
import { serveStdio } from "@modelcontextprotocol/server/stdio";

serveStdio(
  () => {
    const server = new McpServer({ name: "modern", version: "1" });
    server.registerTool("hello", {}, () => ({ content: [{ type: "text", text: "Hello" }] }));
    return server;
  },
  { legacy: "reject" },
);
