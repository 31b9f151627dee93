// DynamoDB's JSON, in which each value names its type. The SDK's own converter gives binary values
// as bytes, for its serialiser to encode, and so cannot be used without the rest of the SDK.

type Fields = Record<string, unknown>;

/** The parts of a request or a reply that hold items or keys. */
const ITEM_FIELDS = new Set([
  "Item",
  "Key",
  "Attributes",
  "ExpressionAttributeValues",
  "ExclusiveStartKey",
  "LastEvaluatedKey",
]);
const LIST_FIELDS = new Set(["Items", "Keys"]);

export const encodeRequest = (request: object): Fields => convert(request as Fields, encode);
export const decodeReply = (reply: object): Fields => convert(reply as Fields, decode);

function convert(message: Fields, one: (value: unknown) => unknown): Fields {
  const item = (fields: unknown): Fields => mapValues(fields as Fields, one);
  return mapValues(message, (value, name) => {
    if (ITEM_FIELDS.has(name)) return item(value);
    if (LIST_FIELDS.has(name)) return (value as unknown[]).map(item);
    if (name === "Responses")
      return mapValues(value as Fields, (items) => (items as unknown[]).map(item));
    if (name === "RequestItems" || name === "UnprocessedKeys")
      return mapValues(value as Fields, (part) => convert(part as Fields, one));
    return value;
  });
}

function encode(value: unknown): unknown {
  if (typeof value === "string") return { S: value };
  if (typeof value === "number") return { N: String(value) };
  if (typeof value === "boolean") return { BOOL: value };
  if (value === null) return { NULL: true };
  if (value instanceof Uint8Array) return { B: Buffer.from(value).toString("base64") };
  return Array.isArray(value)
    ? { L: value.map(encode) }
    : { M: mapValues(value as Fields, encode) };
}

function decode(typed: unknown): unknown {
  const { S, N, BOOL, B, L, M } = typed as {
    S?: string;
    N?: string;
    BOOL?: boolean;
    B?: string;
    L?: unknown[];
    M?: Fields;
  };
  if (N !== undefined) return Number(N);
  if (B !== undefined) return Buffer.from(B, "base64");
  return S ?? BOOL ?? L?.map(decode) ?? (M ? mapValues(M, decode) : null);
}

/** Leaves out what is undefined, as the SDK is told to. */
function mapValues(fields: Fields, map: (value: unknown, name: string) => unknown): Fields {
  const mapped: Fields = {};
  for (const name in fields) if (fields[name] !== undefined) mapped[name] = map(fields[name], name);
  return mapped;
}
