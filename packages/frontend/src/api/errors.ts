import { ApiError } from "@faregate/client";
import type { Fault } from "../form/context.ts";

/** The error, if it names a field. `POST /v1/runs` names an input's fields under `input`. */
export function faultOf(error: Error | null, under?: string): Fault | undefined {
  if (!(error instanceof ApiError) || !error.param || error.upgradeUrl) return undefined;
  const { param, message } = error;
  if (under === undefined || !`${param}.`.startsWith(`${under}.`)) return { param, message };
  return {
    param: param.slice(under.length + 1),
    message: message.replace(new RegExp(`(?<=^| )${under}(\\.(?=\\S)|: )`, "g"), ""),
  };
}
