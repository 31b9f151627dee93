import { randomBytes } from "node:crypto";
import type { Versioned, VersionedRepository } from "../../../../shared/versioned.ts";
import type { Key } from "./keys.ts";
import { jsonOf, jsonRow } from "./ranges.ts";
import { ABSENT, type Condition, type Row, type Table } from "./table.ts";

export interface Layout<Value> {
  key(value: Omit<Value, "revision">): Key;
  /** Index keys and the like, beside the JSON. */
  fields?(value: Omit<Value, "revision">): Record<string, unknown>;
}

const MAX_TRIES = 50;

/** Records that are one item each, and change by compare-and-swap on a revision. */
export function documents<Value extends Versioned>(
  table: Table,
  layout: Layout<Value>,
): VersionedRepository<Value> {
  /** Gives what is stored after the try, and whether that is this very write. */
  async function write(
    value: Omit<Value, "revision">,
    condition: Condition,
  ): Promise<{ stored: Value | undefined; ours: boolean }> {
    const key = layout.key(value);
    const revision = randomBytes(9).toString("base64url");
    const row = jsonRow(key, { ...value, revision: undefined });
    const written = await table.put({ ...row, ...layout.fields?.(value), revision }, condition);
    const stored = written
      ? ({ ...value, revision } as Value)
      : await readDocument<Value>(table, key);
    return { stored, ours: stored?.revision === revision };
  }

  return {
    async create(value): Promise<Value> {
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        const { stored } = await write(value, ABSENT);
        if (stored) return stored;
      }
      throw contended();
    },

    async compareAndSwap(known, transition): Promise<Value | undefined> {
      let current = known;
      for (let tries = 0; tries < MAX_TRIES; tries++) {
        const next = transition(current);
        if (!next) return current;
        const { stored, ours } = await write(next, unchanged(current));
        if (ours || !stored) return stored;
        current = stored;
      }
      throw contended();
    },
  };
}

export async function readDocument<Value extends Versioned>(
  table: Table,
  key: Key,
): Promise<Value | undefined> {
  const row = await table.get(key);
  return row && documentOf<Value>(row);
}

export function documentOf<Value extends Versioned>(row: Row): Value {
  return { ...jsonOf<Value>(row), revision: row.revision };
}

export function unchanged({ revision }: Versioned): Condition {
  return { condition: "revision = :revision", values: { ":revision": revision } };
}

function contended(): Error {
  return new Error(`A record changed under ${MAX_TRIES} tries to write it.`);
}
