import { setTimeout as sleep } from "node:timers/promises";
import { FORMAT_VERSION, type IndexName, tableDefinition } from "./definition.ts";
import type { Dynamo } from "./dynamo.ts";
import type { Key } from "./keys.ts";

export type Row = Key & Record<string, unknown>;

export interface Condition {
  condition?: string;
  names?: Record<string, string>;
  values?: Record<string, unknown>;
}

export interface Query {
  index?: IndexName;
  pk: string;
  /** Bounds on the sort key, both inclusive. */
  from: string | number;
  to: string | number;
  descending?: boolean;
  pageSize?: number;
}

/** Sorts after every character that a key holds. */
export const LAST = "~";

export const ABSENT: Condition = { condition: "attribute_not_exists(pk)" };

/**
 * DynamoDB, as the stores use it. Reads of items are consistent, and queries follow their pages. A
 * write gives `false` when its condition fails, which may be the doing of the SDK's own first try.
 */
export interface Table {
  get(key: Key): Promise<Row | undefined>;
  /** At most 100. In the order asked, without those that are missing. */
  getMany(keys: Key[]): Promise<Row[]>;
  pages(query: Query): AsyncGenerator<Row[]>;
  /** For the local stack's stand-in for a time to live alone. */
  scan(filter: Required<Pick<Condition, "condition" | "values">>): AsyncGenerator<Row[]>;
  put(row: Row, condition?: Condition): Promise<boolean>;
  /** Gives the item as it is afterwards, or `undefined` when the condition fails. */
  update(key: Key, expression: string, condition: Condition): Promise<Row | undefined>;
  delete(key: Key, condition?: Condition): Promise<boolean>;
}

export function tableOn(dynamo: Dynamo, TableName: string): Table {
  return {
    async get(Key): Promise<Row | undefined> {
      const { Item } = await dynamo("GetItem", { TableName, Key, ConsistentRead: true });
      return Item && readable(Item);
    },

    async getMany(keys): Promise<Row[]> {
      const found = new Map<string, Row>();
      let Keys: Record<string, unknown>[] = [
        ...new Map(keys.map((key) => [nameOf(key), key])).values(),
      ];
      for (let round = 0; Keys.length > 0; round++) {
        if (round > 0) await sleep(Math.min(10 * 2 ** round, 1000));
        const RequestItems = { [TableName]: { Keys, ConsistentRead: true } };
        const reply = await dynamo("BatchGetItem", { RequestItems });
        for (const row of (reply.Responses?.[TableName] ?? []).map(readable))
          found.set(nameOf(row), row);
        Keys = reply.UnprocessedKeys?.[TableName]?.Keys ?? [];
      }
      return keys.flatMap((key) => found.get(nameOf(key)) ?? []);
    },

    async *pages({ index, pk, from, to, descending, pageSize }): AsyncGenerator<Row[]> {
      if (from > to) return;
      const { hashKey, rangeKey } = index
        ? tableDefinition.globalIndexes[index]
        : tableDefinition.primaryIndex;
      let ExclusiveStartKey: Record<string, unknown> | undefined;
      do {
        const reply = await dynamo("Query", {
          TableName,
          IndexName: index,
          KeyConditionExpression: `${hashKey} = :pk AND ${rangeKey} BETWEEN :from AND :to`,
          ExpressionAttributeValues: { ":pk": pk, ":from": from, ":to": to },
          ConsistentRead: !index,
          ScanIndexForward: !descending,
          Limit: pageSize,
          ExclusiveStartKey,
        });
        yield (reply.Items ?? []).map(readable);
        ExclusiveStartKey = reply.LastEvaluatedKey;
      } while (ExclusiveStartKey);
    },

    async *scan({ condition, values }): AsyncGenerator<Row[]> {
      let ExclusiveStartKey: Record<string, unknown> | undefined;
      const filter = { FilterExpression: condition, ExpressionAttributeValues: values };
      do {
        const input = { TableName, ...filter, ConsistentRead: true, ExclusiveStartKey };
        const reply = await dynamo("Scan", input);
        yield (reply.Items ?? []).map(readable);
        ExclusiveStartKey = reply.LastEvaluatedKey;
      } while (ExclusiveStartKey);
    },

    async put(row, condition = {}): Promise<boolean> {
      const input = { TableName, Item: { ...row, v: FORMAT_VERSION }, ...clauses(condition) };
      return (await unlessRefused(dynamo("PutItem", input))) !== undefined;
    },

    async update(Key, UpdateExpression, condition): Promise<Row | undefined> {
      const input = { TableName, Key, UpdateExpression, ...clauses(condition) };
      const reply = await unlessRefused(
        dynamo("UpdateItem", { ...input, ReturnValues: "ALL_NEW" }),
      );
      return reply?.Attributes && readable(reply.Attributes);
    },

    async delete({ pk, sk }, condition = {}): Promise<boolean> {
      const input = { TableName, Key: { pk, sk }, ...clauses(condition) };
      return (await unlessRefused(dynamo("DeleteItem", input))) !== undefined;
    },
  };
}

function clauses({ condition, names, values }: Condition): object {
  return {
    ConditionExpression: condition,
    ExpressionAttributeNames: names,
    ExpressionAttributeValues: values,
  };
}

async function unlessRefused<Reply>(write: Promise<Reply>): Promise<Reply | undefined> {
  try {
    return await write;
  } catch (error) {
    if (error instanceof Error && error.name === "ConditionalCheckFailedException")
      return undefined;
    throw error;
  }
}

/** Older code must not misread, and then overwrite, what a newer release stored. */
function readable(item: Record<string, unknown>): Row {
  if (typeof item.v === "number" && item.v > FORMAT_VERSION) {
    throw new Error(
      `An item has format ${item.v}, and this release reads up to ${FORMAT_VERSION}. Upgrade Faregate.`,
    );
  }
  return item as Row;
}

function nameOf({ pk, sk }: Key): string {
  return `${pk} ${sk}`;
}
