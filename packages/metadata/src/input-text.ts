// How text and an agent's input stand for each other. The API, the console and the command share it.

/** The part of an input's JSON Schema that tells where text can go. */
interface InputSchema {
  type?: unknown;
  enum?: unknown;
  const?: unknown;
  anyOf?: InputSchema[];
  properties?: Record<string, InputSchema>;
  required?: string[];
}

/** The field that text fills: `prompt`, or else the first free-text field, a required one first. */
export function textField({ properties = {}, required = [] }: InputSchema): string {
  if (Object.hasOwn(properties, "prompt")) return "prompt";
  const fields = Object.keys(properties).filter((name) => isFreeText(properties[name] ?? {}));
  return fields.find((name) => required.includes(name)) ?? fields[0] ?? "prompt";
}

function isFreeText(schema: InputSchema): boolean {
  if (schema.anyOf) return schema.anyOf.some(isFreeText);
  return [schema.type].flat().includes("string") && !schema.enum && schema.const === undefined;
}

/** Whether the input requires something that text does not fill. */
export function needsMoreThanText(schema: InputSchema): boolean {
  const field = textField(schema);
  return (schema.required ?? []).some((name) => name !== field);
}

/** The caller's own words, as runs and sessions show them. */
export function wordsOf(input: unknown): string {
  const isObject = typeof input === "object" && input !== null && !Array.isArray(input);
  if (!isObject) return asText(input);
  if ("prompt" in input && typeof input.prompt === "string") return input.prompt;
  const fields = Object.entries(input).filter(([, value]) => (value ?? "") !== "");
  const only = fields.length === 1 ? fields[0]?.[1] : undefined;
  if (typeof only === "string") return only;
  return fields.map(([name, value]) => `${name}: ${asText(value)}`).join(", ") || asText(input);
}

function asText(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
