import { Readable } from "node:stream";

export type Done<Value = unknown> = (error: Refusal | null, value?: Value) => void;
type Change = { type: "put"; key: string; value: unknown } | { type: "del"; key: string };

/** dynalite's errors. One that DynamoDB would also give has a status and a body. */
export interface Refusal extends Error {
  statusCode?: number;
  body?: { __type: string; message?: string };
}

export interface Store {
  db: {
    open(options: object): Promise<void>;
    values(range: object): { nextv(count: number): Promise<unknown[]>; close(): Promise<void> };
    createValueStream(range: object): Readable;
    close(): Promise<void>;
    getSync(key: string): unknown;
    batch(changes: Change[]): Promise<void>;
    get(key: string, done: Done): void;
    put(key: string, value: unknown, done: Done): void;
    del(key: string, done: Done): void;
  };
  tableDb: { del(name: string, done: () => void): void };
  getTable(name: string, ...rest: unknown[]): void;
}

/** Opens dynalite's store, and replaces the parts of it that leak or are slow. */
export async function openTuned(store: Store): Promise<void> {
  // LevelDB maps each open file into memory, so with its defaults the process grows with the data.
  await store.db.open({ maxOpenFiles: 74, maxFileSize: 1024 * 1024 });
  closeIterators(store);
  readInPlace(store);
  writeInGroups(store);
  keepDefinitions(store);
}

/** dynalite leaves every query's iterator open, and each holds on to memory and to old files. */
function closeIterators({ db }: Store): void {
  async function* values(range: object): AsyncGenerator<unknown> {
    const iterator = db.values(range);
    try {
      for (let some = await iterator.nextv(32); some.length > 0; some = await iterator.nextv(32))
        yield* some;
    } finally {
      await iterator.close();
    }
  }
  db.createValueStream = (range): Readable => Readable.from(values(range));
}

/** A read is nearly always from LevelDB's cache, and costs less than a trip to the thread pool. */
function readInPlace({ db }: Store): void {
  db.get = (key, done): void => {
    try {
      const value = db.getSync(key);
      // A new object each time: dynalite turns it into the error that it gives.
      process.nextTick(done, value === undefined ? { name: "NotFoundError" } : null, value);
    } catch (error) {
      process.nextTick(done, error);
    }
  };
}

/** The writes of one turn of the event loop go to LevelDB as one. Each is answered once it is there. */
function writeInGroups({ db }: Store): void {
  let group: { change: Change; done?: Done }[] = [];
  function flush(): void {
    const writes = group;
    group = [];
    const answer = (error: Refusal | null): void => {
      for (const { done } of writes) done?.(error);
    };
    db.batch(writes.map(({ change }) => change)).then(() => answer(null), answer);
  }
  function add(change: Change, done: Done): void {
    // An item's write waits for those of its indexes. Told at once to go on, it joins their batch,
    // so a kill cannot part them. Recovery at start-up relies on this.
    const ofIndex = change.key.startsWith("index-");
    if (group.push({ change, done: ofIndex ? undefined : done }) === 1) setImmediate(flush);
    if (ofIndex) done(null);
  }
  db.put = (key, value, done): void => add({ type: "put", key, value }, done);
  db.del = (key, done): void => add({ type: "del", key }, done);
}

/** Every call begins by reading the table's definition, which never changes once it is active. */
function keepDefinitions(store: Store): void {
  const read = store.getTable;
  const active = new Map<string, unknown>();
  store.getTable = (name, ...rest): void => {
    const done = rest.pop() as Done;
    const keep = (error: Refusal | null, table?: { TableStatus: string }): void => {
      if (table?.TableStatus === "ACTIVE") active.set(name, table);
      done(error, table);
    };
    if (active.has(name)) done(null, active.get(name));
    else read(name, ...rest, keep);
  };
}
