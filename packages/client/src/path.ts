/** A path whose values each stay one segment, so that no id can reach another route. */
export function path(parts: TemplateStringsArray, ...values: string[]): string {
  return String.raw({ raw: parts }, ...values.map(segment));
}

export function segment(value: string): string {
  // A URL parser resolves these however they are escaped.
  if (typeof value !== "string" || ["", ".", ".."].includes(value)) {
    throw new TypeError(`${JSON.stringify(value)} is not an id or a name.`);
  }
  return encodeURIComponent(value);
}
