import { ApiError, type Faregate, type Run } from "@faregate/client";
import type { Input } from "./input.ts";

export interface StartOptions {
  session?: string;
  maxCredits?: number;
  idempotencyKey?: string;
  /** The query string of a CSV body. */
  option?: Record<string, string>;
}

export async function startRun(
  { runs }: Faregate,
  agent: string,
  input: Input,
  { session, maxCredits, idempotencyKey, option }: StartOptions,
): Promise<Run> {
  const create = (value: unknown): Promise<Run> =>
    runs.create(
      { agent, input: value, session_id: session, max_credits: maxCredits },
      { idempotencyKey },
    );
  if (input.type === "value") {
    if (option) throw new Error("--option goes with CSV input. Put other settings in JSON input.");
    return create(input.value);
  }
  if (session !== undefined || maxCredits !== undefined) {
    throw new Error(
      "CSV cannot go with --session or --max-credits. Put it in JSON input, or add --type text.",
    );
  }
  const query = { ...option, ...(input.prompt && { prompt: input.prompt }) };
  try {
    const body = new Blob([input.csv], { type: "text/csv; charset=utf-8" });
    return await runs.upload(agent, body, { query, idempotencyKey });
  } catch (error) {
    // A refused request is free, so send the CSV again as text to an agent that takes no CSV.
    const takesNoCsv = error instanceof ApiError && error.code === "invalid_body";
    if (!takesNoCsv || input.asText === undefined || option) throw error;
    return create(input.asText);
  }
}
