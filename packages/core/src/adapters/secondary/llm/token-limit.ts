import type { ModelRequest } from "../../../engine/model/model.ts";

/** Providers count reasoning against the same limit, and it can use all of it before any text. */
const REASONING_HEADROOM = 16_384;

export interface OutputTraits {
  reasons: boolean;
  maxOutputTokens: number;
}

/** The limit to send, or `undefined` when the request sets none. */
export function tokenLimit(
  { params, tokenCeiling }: Pick<ModelRequest, "params" | "tokenCeiling">,
  { reasons, maxOutputTokens }: OutputTraits,
): number | undefined {
  if (params.maxTokens === undefined && tokenCeiling === undefined) return undefined;
  const wanted = (params.maxTokens ?? Infinity) + (reasons ? REASONING_HEADROOM : 0);
  return Math.max(1, Math.floor(Math.min(wanted, tokenCeiling ?? Infinity, maxOutputTokens)));
}
