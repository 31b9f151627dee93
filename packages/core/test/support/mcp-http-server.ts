import { loopbackServer } from "./loopback-server.ts";

export const says = (text) => ({ content: [{ type: "text", text }] });
export const listed = (name, rest = {}) => ({ name, inputSchema: { type: "object" }, ...rest });

/**
 * An MCP server with sessions, written by hand so that it can misbehave. `list` and `call` return
 * a result, or nothing if they write the response themselves.
 */
export async function mcpHttpServer({
  tools = [listed("echo")],
  list = () => ({ tools }),
  call = (params) => says(JSON.stringify([params.name, params.arguments])),
} = {}) {
  const sessions = new Set();
  const messages = [];

  const server = await loopbackServer(async ({ method, headers, body }, response) => {
    const session = headers["mcp-session-id"];
    if (method === "DELETE") return response.writeHead(sessions.delete(session) ? 200 : 404).end();
    if (method !== "POST") return response.writeHead(405).end();
    const message = JSON.parse(body);
    messages.push(message);
    const answer = (result, more = {}) =>
      response
        .writeHead(200, { "content-type": "application/json", ...more })
        .end(JSON.stringify({ jsonrpc: "2.0", id: message.id, result }));

    if (message.method === "initialize") {
      const id = `session-${messages.length}`;
      sessions.add(id);
      const serverInfo = { name: "by-hand", version: "1" };
      const result = { protocolVersion: "2025-11-25", capabilities: { tools: {} }, serverInfo };
      return answer(result, { "mcp-session-id": id });
    }
    if (!sessions.has(session)) return response.writeHead(session ? 404 : 400).end();
    if (message.id === undefined || !message.method) return response.writeHead(202).end();
    const handler = message.method === "tools/list" ? list : call;
    const result = await handler(message.params, response, message.id);
    return result && answer(result);
  });

  const received = (method) => messages.filter((message) => message.method === method);
  return Object.assign(server, { sessions, received });
}
