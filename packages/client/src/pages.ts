import type { List } from "@faregate/metadata";
import type { CallOptions, Transport } from "./transport.ts";

/** Which page of a list to get. */
export interface PageParams {
  /** The size of a page, from 1 to 100. */
  limit?: number;
  /** The `next_cursor` of the page before. */
  cursor?: string | null;
}

/**
 * A paginated list. Await it for one page, or iterate it for every value. Nothing is fetched until
 * you do.
 *
 * @example
 * const { data, next_cursor } = await faregate.runs.list({ limit: 10 });
 * for await (const run of faregate.runs.list()) console.log(run.id);
 */
export interface Pages<Value> extends Promise<List<Value>>, AsyncIterable<Value> {
  /** Fetches every page, and returns all the values. */
  all(): Promise<Value[]>;
}

export function pages<Value>(
  transport: Transport,
  path: string,
  query: PageParams = {},
  options?: CallOptions,
): Pages<Value> {
  let fetched: Promise<List<Value>> | undefined;
  const first = (): Promise<List<Value>> => {
    fetched ??= transport.get(path, query, options);
    return fetched;
  };
  async function* values(): AsyncGenerator<Value> {
    let page = await first();
    yield* page.data;
    // A filtered page may be empty and still have one after it.
    while (page.next_cursor !== null) {
      page = await transport.get(path, { ...query, cursor: page.next_cursor }, options);
      yield* page.data;
    }
  }
  return {
    // biome-ignore lint/suspicious/noThenProperty: it is meant to be awaited
    then: (onPage, onError) => first().then(onPage, onError),
    catch: (onError) => first().catch(onError),
    finally: (onEnd) => first().finally(onEnd),
    [Symbol.toStringTag]: "Pages",
    [Symbol.asyncIterator]: values,
    async all(): Promise<Value[]> {
      const found: Value[] = [];
      for await (const value of values()) found.push(value);
      return found;
    },
  };
}
