export type LogFields = Record<string, string | number | boolean | null | undefined>;

/** Fields hold ids and figures. Never a key, a prompt or a model's text. */
export interface Log {
  info(event: string, fields: LogFields): void;
  error(event: string, fields: LogFields): void;
}

/** A fault of the infrastructure, whose message is safe to log. */
export function errorFields(error: unknown): LogFields {
  // V8 quotes the text that it could not parse.
  const safe = error instanceof Error && !(error instanceof SyntaxError);
  return { ...stackFields(error), detail: safe ? error.message.slice(0, 500) : undefined };
}

/** Where an error came from, without its message, which an author's code may fill with a prompt. */
export function stackFields(error: unknown): LogFields {
  if (!(error instanceof Error)) return { error: typeof error };
  const frames = error.stack?.replace(error.message, "").match(/^ +at .*$/gm) ?? [];
  return { error: error.name, stack: frames.slice(0, 8).join("\n") };
}
