import { asText } from "../json.ts";

/**
 * Each field that has a value, between tags of its name. The tags' own names are escaped inside the
 * values, so that a customer's text cannot close its section or forge another.
 */
export function tagged(fields: Record<string, unknown>): string {
  const tag = new RegExp(`<(?=/?(?:${Object.keys(fields).join("|")})\\b)`, "gi");
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined && value !== null && value !== "")
    .map(([name, value]) => `<${name}>\n${asText(value).replace(tag, "&lt;")}\n</${name}>`)
    .join("\n\n");
}
