// DynamoDB's rules for sizes and request units, from its developer guide.
import { tableDefinition } from "@faregate/core/adapters/secondary/dynamodb/table/definition";

interface Value {
  S?: string;
  N?: string;
  B?: string;
  L?: Value[];
  M?: Item;
}

export type Item = Record<string, Value>;

const INDEXES = Object.values(tableDefinition.globalIndexes);
/** What DynamoDB adds to each stored item and index entry. */
const OVERHEAD_BYTES = 100;

export function bytesOf(item: Item = {}): number {
  return Object.entries(item).reduce(
    (total, [name, value]) => total + name.length + sizeOf(value),
    0,
  );
}

function sizeOf({ S, N, B, L, M }: Value): number {
  if (S !== undefined) return Buffer.byteLength(S);
  if (N !== undefined) return Math.ceil(N.length / 2) + 1;
  if (B !== undefined) return Buffer.byteLength(B, "base64");
  if (L) return L.reduce((total, value) => total + 1 + sizeOf(value), 3);
  if (M) return 3 + Object.keys(M).length + bytesOf(M);
  return 1;
}

/** A read that finds nothing still costs its first 4 KB. */
export function readUnits(bytes: number, consistent: boolean): number {
  return Math.max(1, Math.ceil(bytes / 4096)) * (consistent ? 1 : 0.5);
}

/** A write is billed by the larger of the item before and after, even when its condition fails. */
export function writeUnits(before: Item | undefined, after: Item | undefined): number {
  return Math.max(1, Math.ceil(Math.max(bytesOf(before), bytesOf(after)) / 1024));
}

/** The indexes hold only keys: a unit to enter one, a unit to leave, and so two to move. */
export function indexUnits(before: Item | undefined, after: Item | undefined): number {
  const [was, is] = [entriesOf(before), entriesOf(after)];
  return [...was, ...is].filter((entry) => !(was.includes(entry) && is.includes(entry))).length;
}

/** What the item is billed for each month, with its index entries. */
export function storedBytes(item: Item | undefined): number {
  if (!item) return 0;
  return indexedKeys(item).reduce(
    (total, keys) => total + bytesOf(keys) + OVERHEAD_BYTES,
    bytesOf(item) + OVERHEAD_BYTES,
  );
}

function entriesOf(item: Item = {}): string[] {
  return indexedKeys(item).map((keys) => JSON.stringify(keys));
}

function indexedKeys(item: Item): Item[] {
  return INDEXES.filter(({ hashKey }) => hashKey in item).map(({ hashKey, rangeKey }) =>
    Object.fromEntries(["pk", "sk", hashKey, rangeKey].map((name) => [name, item[name] ?? {}])),
  );
}
