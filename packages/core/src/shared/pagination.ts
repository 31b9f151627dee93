import type { List, PageQuery } from "@faregate/metadata";
import { invalid } from "./api-error.ts";

export interface PageRequest {
  limit: number;
  /** The position of the last value of the page before. */
  after?: string;
}

export interface Positioned<Value> {
  position: string;
  value: Value;
}

/** Values in order, read from the table only as far as they are consumed. */
export type Listing<Value> = AsyncIterable<Positioned<Value>>;

/** A filter that matches little ends a page early, so that one request reads a bounded amount. */
const MAX_EXAMINED = 2000;
/** A page of large values ends early too. It always holds at least one. */
const MAX_PAGE_CHARACTERS = 4 * 1024 * 1024;

/** Fills the page that `query` asks for. `show` gives `undefined` for a value that is filtered out. */
export async function fillPage<Value, Shown extends { id: string }>(
  query: PageQuery,
  read: (page: PageRequest) => Listing<Value> | Iterable<Positioned<Value>>,
  show: (value: Value) => Shown | undefined | Promise<Shown | undefined>,
): Promise<List<Shown>> {
  const values: Shown[] = [];
  let next: string | undefined;
  let examined = 0;
  let size = 0;
  for await (const { position, value } of read(pageRequest(query))) {
    if (examined++ >= MAX_EXAMINED) return showList(values, next);
    const shown = await show(value);
    if (shown !== undefined) {
      size += JSON.stringify(shown).length;
      const full =
        values.length >= query.limit || (values.length > 0 && size > MAX_PAGE_CHARACTERS);
      if (full) return showList(values, next);
      values.push(shown);
    }
    next = position;
  }
  return showList(values);
}

/** Pages a list that is already in memory, by id. */
export function pageOf<Value extends { id: string }>(
  all: Value[],
  query: PageQuery,
): Promise<List<Value>> {
  const read = ({ after }: PageRequest): Positioned<Value>[] => {
    const start = after === undefined ? 0 : all.findIndex(({ id }) => id === after) + 1;
    if (after !== undefined && start === 0)
      throw invalid("cursor", "The list has changed. Start again from its first page.");
    return all.slice(start).map((value) => ({ position: value.id, value }));
  };
  return fillPage(query, read, (value) => value);
}

/** A cursor is only a position. The list that it is applied to comes from the caller's key. */
const MARK = "after:";
/** It may become a bound on a sort key, which DynamoDB limits to 1,024 bytes. */
const MAX_BYTES = 900;

function pageRequest({ limit, cursor }: PageQuery): PageRequest {
  if (!cursor) return { limit };
  const text = Buffer.from(cursor, "base64url").toString();
  if (!text.startsWith(MARK) || text === MARK || Buffer.byteLength(text) > MAX_BYTES) {
    throw invalid("cursor", "Send the next_cursor of an earlier page, unchanged.");
  }
  return { limit, after: text.slice(MARK.length) };
}

export function showList<Value extends { id: string }>(
  values: Value[],
  next?: string,
): List<Value> {
  return {
    data: values,
    first_id: values[0]?.id ?? null,
    last_id: values.at(-1)?.id ?? null,
    has_more: next !== undefined,
    next_cursor: next === undefined ? null : Buffer.from(MARK + next).toString("base64url"),
  };
}
