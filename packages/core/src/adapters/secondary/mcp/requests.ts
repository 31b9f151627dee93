import type { Client, ContentBlock, Tool } from "@modelcontextprotocol/client";
import type { McpContent, McpResult, McpTool } from "../../../engine/mcp/port.ts";
import { McpServerError } from "./errors.ts";

const MAX_PAGES = 100;
const MAX_LISTED_TOOLS = 2_000;
const MAX_LISTED_CHARACTERS = 8_000_000;
/** The longest that a timer can wait. The caller's signal is the real limit. */
const NO_TIMEOUT_MS = 2 ** 31 - 1;

/** Follows the pages itself, because the SDK's `listTools` limits neither the size nor the time of the whole list. */
export async function listTools(
  client: Client,
  signal: AbortSignal,
  timeoutMs: number,
): Promise<McpTool[]> {
  if (client.getServerCapabilities()?.tools === undefined) return [];
  const deadline = Date.now() + timeoutMs;
  const tools = new Map<string, Tool>();
  let characters = 0;
  let cursor: string | undefined;

  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const page = await client.request(
      { method: "tools/list", params: cursor === undefined ? {} : { cursor } },
      { signal, timeout: Math.max(1, deadline - Date.now()) },
    );
    // A list that changes between pages can show a tool twice.
    for (const tool of page.tools) tools.set(tool.name, tool);
    characters += JSON.stringify(page.tools).length;
    if (tools.size > MAX_LISTED_TOOLS || characters > MAX_LISTED_CHARACTERS) break;
    if (!page.nextCursor) return [...tools.values()].filter(isCallable).map(toTool);
    cursor = page.nextCursor;
  }
  throw new McpServerError("has too long a list of tools");
}

export async function callTool(
  client: Client,
  { name, inputSchema }: McpTool,
  args: Record<string, unknown>,
  signal: AbortSignal,
  redact: (text: string) => string,
): Promise<McpResult> {
  // The SDK reads the input schema for the arguments that it must repeat as headers. With no output
  // schema given, it checks nothing against one.
  const toolDefinition: Tool = { name, inputSchema: { ...inputSchema, type: "object" } };
  const result = await client.callTool(
    { name, arguments: args },
    { signal, timeout: NO_TIMEOUT_MS, toolDefinition },
  );
  const content = result.content.map(toContent);
  const structured = result.structuredContent;
  if (!result.isError) return { content, structured, isError: false };

  // A failure often quotes the credential that was refused.
  const texts = content.flatMap((part) => (part.type === "text" && part.text ? [part.text] : []));
  const text = texts.join("\n") || JSON.stringify(structured ?? undefined) || "The tool failed.";
  return { content: [{ type: "text", text: redact(text) }], structured: undefined, isError: true };
}

/** A tool that runs only as a task refuses every plain call. */
function isCallable(tool: Tool): boolean {
  return tool.execution?.taskSupport !== "required";
}

function toTool({ name, title, description, inputSchema }: Tool): McpTool {
  return { name, description: description || title || name, inputSchema };
}

function toContent(block: ContentBlock): McpContent {
  switch (block.type) {
    case "text":
      return { type: "text", text: block.text };
    case "image":
    case "audio":
      return { type: "binary", mediaType: block.mimeType };
    case "resource_link":
      return { type: "link", uri: block.uri, name: block.name };
    case "resource":
      return "text" in block.resource
        ? { type: "text", text: block.resource.text }
        : { type: "binary", mediaType: block.resource.mimeType ?? "application/octet-stream" };
  }
}
