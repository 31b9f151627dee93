const MAX_VALUE_BYTES = 8 * 1024 * 1024;
/** The value as it will read back from the journal, so that a resumed run sees the same. */
export function toStorable(value: unknown): unknown {
  const json = JSON.stringify(value, (_, field) =>
    typeof field === "bigint" ? field.toString() : field,
  );
  if (json === undefined) return undefined;
  if (Buffer.byteLength(json) > MAX_VALUE_BYTES) {
    throw new RangeError("The result is over the limit of 8 MiB.");
  }
  return JSON.parse(json);
}

export function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value) ?? "");
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function asText(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
