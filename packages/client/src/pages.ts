import type { List } from "@faregate/metadata";
import type { CallOptions, Transport } from "./transport.ts";

export interface PageParams {
  /** Of one page, from 1 to 100. */
  limit?: number;
  cursor?: string | null;
}

/** Await it for one page, or iterate it for every value. Nothing is fetched before either. */
export interface Pages<Value> extends Promise<List<Value>>, AsyncIterable<Value> {
  /** The values of every page. */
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
