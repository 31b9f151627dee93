import { ApiError } from "@faregate/client";
import type { FieldError } from "../form/context.ts";

/** The error, if it names a field. `POST /v1/runs` names an input's fields under `input`. */
export function fieldErrorOf(error: Error | null, under?: string): FieldError | undefined {
  if (!(error instanceof ApiError) || !error.param || error.upgradeUrl) return undefined;
  const { param, message } = error;
  if (under === undefined || !`${param}.`.startsWith(`${under}.`)) return { param, message };
  return {
    param: param.slice(under.length + 1),
    message: message.replace(new RegExp(`(?<=^| )${under}(\\.(?=\\S)|: )`, "g"), ""),
  };
}
