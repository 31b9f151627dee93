import { EMBEDDED_TABLE } from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import type { Dynalite } from "@faregate/core/adapters/secondary/dynamodb/dynalite/open";
import { tableDefinition } from "@faregate/core/adapters/secondary/dynamodb/table/definition";
import { sum } from "../statistics.ts";
import { bytesOf, type Item, indexUnits, readUnits, storedBytes, writeUnits } from "./units.ts";

export const NOTHING = {
  writes: 0,
  reads: 0,
  /** Without those of the indexes. */
  writeUnits: 0,
  indexUnits: 0,
  readUnits: 0,
  bytesWritten: 0,
  bytesRead: 0,
  /** With those that a filter drops, which no other figure here includes. */
  itemsRead: 0,
  /** The growth of the table and its indexes, without items that expire. */
  bytesKept: 0,
  wakeUps: 0,
};

export type Cost = typeof NOTHING;

export function totalOf(costs: Partial<Cost>[]): Cost {
  const names = Object.keys(NOTHING) as (keyof Cost)[];
  const totals = names.map((name) => [name, sum(costs.map((cost) => cost[name] ?? 0))]);
  return Object.fromEntries(totals);
}

interface Request {
  Key?: Item;
  Item?: Item;
  IndexName?: string;
  ConsistentRead?: boolean;
}

interface Found {
  Item?: Item;
  Items?: Item[];
  ScannedCount?: number;
  Responses?: Record<string, Item[]>;
}

export interface Metered {
  /** Settled. A call that was refused is billed too. */
  reply: ReturnType<Dynalite["call"]>;
  /** The item or index that was asked for, without ids. */
  target: string;
  cost: Partial<Cost>;
}

/** Makes one call of the table, and works out what DynamoDB would bill for it. */
export async function metered(
  { call }: Pick<Dynalite, "call">,
  operation: string,
  request: Request,
): Promise<Metered> {
  const { pk, sk } = request.Key ?? request.Item ?? {};
  const target = request.IndexName ?? sk?.S?.split("#")[0] ?? "";
  if (!["PutItem", "UpdateItem", "DeleteItem"].includes(operation)) {
    const reply = call(operation, request);
    return { reply, target, cost: readCost(operation, request, await reply.catch(() => ({}))) };
  }
  const stored = async (): Promise<Item | undefined> =>
    ((await call("GetItem", { TableName: EMBEDDED_TABLE, Key: { pk, sk } })) as Found).Item;
  const before = await stored();
  const reply = call(operation, request);
  await Promise.allSettled([reply]);
  return { reply, target, cost: writeCost(before, await stored()) };
}

function readCost(operation: string, request: Request, found: Found): Partial<Cost> {
  const items = found.Items ?? found.Responses?.[EMBEDDED_TABLE] ?? [found.Item];
  const sizes = items.map((item) => bytesOf(item));
  // A batch is rounded up item by item, and a query as a whole.
  const units =
    operation === "BatchGetItem"
      ? sum(sizes.map((bytes) => readUnits(bytes, true)))
      : readUnits(sum(sizes), request.ConsistentRead ?? false);
  const itemsRead = found.ScannedCount ?? items.filter(Boolean).length;
  return { reads: 1, readUnits: units, bytesRead: sum(sizes), itemsRead };
}

function writeCost(before: Item | undefined, after: Item | undefined): Partial<Cost> {
  const kept = (item: Item | undefined): number =>
    item?.[tableDefinition.ttl] ? 0 : storedBytes(item);
  return {
    writes: 1,
    writeUnits: writeUnits(before, after),
    indexUnits: indexUnits(before, after),
    bytesWritten: bytesOf(after),
    bytesKept: kept(after) - kept(before),
  };
}
