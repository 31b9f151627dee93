import type { List, PageQuery } from "@faregate/metadata";
import { invalid } from "../../../shared/api-error.ts";
import type { Page, PageRequest } from "../../../shared/pagination.ts";

/** A cursor is only a position. The list that it is applied to comes from the caller's key. */
const MARK = "after:";
/** It may become a bound on a sort key, which DynamoDB limits to 1,024 bytes. */
const MAX_BYTES = 900;

export function pageRequest({ limit, cursor }: PageQuery): PageRequest {
  if (!cursor) return { limit };
  const text = Buffer.from(cursor, "base64url").toString();
  if (!text.startsWith(MARK) || text === MARK || Buffer.byteLength(text) > MAX_BYTES) {
    throw invalid("cursor", "Send the next_cursor of an earlier page, unchanged.");
  }
  return { limit, after: text.slice(MARK.length) };
}

export function showList<Value extends { id: string }>({ values, next }: Page<Value>): List<Value> {
  return {
    data: values,
    first_id: values[0]?.id ?? null,
    last_id: values.at(-1)?.id ?? null,
    has_more: next !== undefined,
    next_cursor: next === undefined ? null : Buffer.from(MARK + next).toString("base64url"),
  };
}
