import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import {
  decodeReply,
  encodeRequest,
} from "@faregate/core/adapters/secondary/dynamodb/dynalite/attribute-values";
import {
  EMBEDDED_TABLE,
  openEmbedded,
} from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { tableOn } from "@faregate/core/adapters/secondary/dynamodb/table/table";

/** dynalite in memory. `answer` takes and gives the bodies that would go over the network. */
export async function testDatabase() {
  const database = await openEmbedded();
  const answer = (operation, body) =>
    database.call(operation, JSON.parse(body)).then(
      (reply) => ({ status: 200, body: JSON.stringify(reply) }),
      (error) =>
        error.body
          ? { status: error.statusCode, body: JSON.stringify(error.body) }
          : Promise.reject(error),
    );
  return { ...database, answer };
}

/** The real SDK client, whose requests go to `answer`. It never looks for credentials or a host. */
export function clientFor(answer, overrides = {}) {
  return new DynamoDBClient({
    endpoint: "http://127.0.0.1",
    region: "local",
    credentials: { accessKeyId: "local", secretAccessKey: "local" },
    defaultsMode: "standard",
    useFipsEndpoint: false,
    useDualstackEndpoint: false,
    signer: { sign: async (request) => request },
    requestHandler: {
      async handle(request) {
        const operation = request.headers["x-amz-target"]?.split(".")[1] ?? "";
        const { body } = request;
        const reply = await answer(
          operation,
          typeof body === "string" ? body : new TextDecoder().decode(body),
        );
        return {
          response: { statusCode: reply.status, headers: {}, body: Buffer.from(reply.body) },
        };
      },
    },
    ...overrides,
  });
}

/** The table on `answer` without the SDK, which spends more on a call than dynalite does. */
export function tableWithoutSdk(answer) {
  return tableOn(async (operation, input) => {
    const { status, body } = await answer(operation, JSON.stringify(encodeRequest(input)));
    const reply = JSON.parse(body);
    if (status === 200) return decodeReply(reply);
    throw Object.assign(new Error(reply.message), { name: reply.__type.split("#").at(-1) });
  }, EMBEDDED_TABLE);
}

export const WRITES = new Set(["PutItem", "UpdateItem", "DeleteItem"]);

function awsError(type, message, status = 400) {
  return {
    status,
    body: JSON.stringify({ __type: `com.amazonaws.dynamodb.v20120810#${type}`, message }),
  };
}

export const throttled = () =>
  awsError("ThrottlingException", "Rate of requests exceeds the allowed throughput.");

export const connectionReset = () =>
  Object.assign(new Error("socket hang up"), { code: "ECONNRESET" });

/** Every item of the table, as DynamoDB's JSON. */
export async function dump(answer) {
  const items = [];
  let ExclusiveStartKey: unknown;
  do {
    const page = JSON.parse(
      (await answer("Scan", JSON.stringify({ TableName: EMBEDDED_TABLE, ExclusiveStartKey }))).body,
    );
    items.push(...page.Items);
    ExclusiveStartKey = page.LastEvaluatedKey;
  } while (ExclusiveStartKey);
  return items;
}

/** All that the table holds, with binary values decoded, to search for what must not be there. */
export async function storedText(answer) {
  return JSON.stringify(await dump(answer), (key, value) =>
    key === "B" ? Buffer.from(value, "base64").toString() : value,
  );
}

/** DynamoDB counts an item's 400 KB in UTF-8 bytes, and dynalite in characters. */
export function withSizeLimit(answer) {
  return async (operation, body) =>
    operation === "PutItem" && sizeOf({ M: JSON.parse(body).Item }) > 400 * 1024
      ? awsError("ValidationException", "Item size has exceeded the maximum allowed size")
      : answer(operation, body);
}

/** The bytes that DynamoDB counts for an attribute value, near enough. */
export function sizeOf({ S, B, M, L }) {
  if (S !== undefined) return Buffer.byteLength(S);
  if (B !== undefined) return Buffer.byteLength(B, "base64");
  if (L) return L.reduce((sum, value) => sum + 1 + sizeOf(value), 3);
  if (M)
    return Object.entries(M).reduce((sum, [name, value]) => sum + name.length + sizeOf(value), 3);
  return 8;
}

/** The SDK's three tries, without its pauses between them. */
export const instantRetries = {
  acquireInitialRetryToken: async () => retryToken(0),
  async refreshRetryTokenForRetry(token, { errorType }) {
    const tries = token.getRetryCount() + 1;
    if (tries >= 3 || !["THROTTLING", "TRANSIENT"].includes(errorType))
      throw new Error("No retry.");
    return retryToken(tries);
  },
  recordSuccess() {},
};

function retryToken(count) {
  return { getRetryCount: () => count, getRetryDelay: () => 0 };
}
