import { isDeepStrictEqual } from "node:util";
import { textField } from "@faregate/metadata/input-text";
import type * as z from "zod";
import { isRecord } from "../shared/json.ts";
import type { JsonSchema } from "./model/model.ts";

/**
 * The input that a caller means by plain text: the text itself if the schema takes it, and otherwise
 * an object with the text in its text field.
 */
export function inputFromText(schema: z.ZodType, json: JsonSchema, text: string): unknown {
  if (schema.safeParse(text).success) return text;
  const field = textField(json);
  return field === "prompt" || readsPrompt(schema, text) ? { prompt: text } : { [field]: text };
}

/** Whether `inputFromText` could have made this input of this text, under any schema. */
export function isMadeFromText(input: unknown, text: unknown): boolean {
  return (
    typeof text === "string" && isRecord(input) && isDeepStrictEqual(Object.values(input), [text])
  );
}

/** A schema may take a `prompt` that it does not list: if it is open, or renames its fields. */
function readsPrompt(schema: z.ZodType, prompt: string): boolean {
  const { success, data } = schema.safeParse({ prompt });
  return success && !isDeepStrictEqual(data, schema.safeParse({}).data);
}
