import { invalid } from "./api-error.ts";

export interface PageRequest {
  limit: number;
  /** The position of the last value of the page before. */
  after?: string;
}

export interface Page<Value> {
  values: Value[];
  /** Absent on the last page. */
  next?: string;
}

export interface Positioned<Value> {
  position: string;
  value: Value;
}

/** A filter that matches little ends a page early, so that one request reads a bounded amount. */
const MAX_EXAMINED = 2000;
/** A page of large values ends early too. It always holds at least one. */
const MAX_PAGE_CHARACTERS = 4 * 1024 * 1024;

/** Fills a page from `source`. `show` gives `undefined` for a value that is filtered out. */
export async function fillPage<Value, Shown>(
  source: AsyncIterable<Positioned<Value>> | Iterable<Positioned<Value>>,
  limit: number,
  show: (value: Value) => Shown | undefined | Promise<Shown | undefined>,
): Promise<Page<Shown>> {
  const values: Shown[] = [];
  let next: string | undefined;
  let examined = 0;
  let size = 0;
  for await (const { position, value } of source) {
    if (examined++ >= MAX_EXAMINED) return { values, next };
    const shown = await show(value);
    if (shown !== undefined) {
      size += JSON.stringify(shown).length;
      const full = values.length >= limit || (values.length > 0 && size > MAX_PAGE_CHARACTERS);
      if (full) return { values, next };
      values.push(shown);
    }
    next = position;
  }
  return { values };
}

/** Pages a list that is already in memory, by id. */
export function pageOf<Value extends { id: string }>(
  all: Value[],
  { limit, after }: PageRequest,
): Promise<Page<Value>> {
  const start = after === undefined ? 0 : all.findIndex(({ id }) => id === after) + 1;
  if (after !== undefined && start === 0) {
    throw invalid("cursor", "The list has changed. Start again from its first page.");
  }
  const rest = all.slice(start).map((value) => ({ position: value.id, value }));
  return fillPage(rest, limit, (value) => value);
}
