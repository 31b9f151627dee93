import type { McpContent, McpResult } from "./port.ts";

const MAX_CHARACTERS = 1_000_000;

/** Servers repeat structured content as text, so it is used only where there is no other. */
export function resultText({ content, structured }: McpResult): string {
  const parts = content.map(describe).filter((part) => part !== "");
  const saysNothing = content.every((part) => part.type === "text" && part.text === "");
  if (saysNothing && structured !== undefined) parts.push(JSON.stringify(structured));
  return clip(parts.join("\n") || "(no content)", MAX_CHARACTERS);
}

export function clip(text: string, characters: number): string {
  if (text.length <= characters) return text;
  // Half of a surrogate pair is not valid in a provider's request.
  const kept = text.slice(0, characters).replace(/[\ud800-\udbff]$/, "");
  return `${kept}\n[${text.length - kept.length} more characters left out]`;
}

function describe(content: McpContent): string {
  switch (content.type) {
    case "text":
      return content.text;
    case "link":
      return `[${content.name}](${content.uri})`;
    case "binary":
      return `[${content.mediaType} content left out]`;
  }
}
