import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import {
  CreateTableCommand,
  type CreateTableInput,
  DescribeTableCommand,
  DynamoDBClient,
  type DynamoDBClientConfig,
  type KeySchemaElement,
} from "@aws-sdk/client-dynamodb";
import { tableDefinition } from "./definition.ts";

export const EMBEDDED_TABLE = "faregate";

/** Answers one call of DynamoDB's JSON protocol, such as `PutItem`. */
export type Answer = (operation: string, body: string) => Promise<{ status: number; body: string }>;

export interface EmbeddedDatabase {
  client: DynamoDBClient;
  answer: Answer;
  close(): Promise<void>;
}

export class DatabaseLocked extends Error {
  override readonly name = "DatabaseLocked";
}

interface Store {
  db: { open(): Promise<void>; close(): Promise<void> };
  tableDb: { del(name: string, done: () => void): void };
}

/**
 * Runs dynalite in this process, in the folder `path` or else in memory. It is called directly,
 * which is why its version is pinned: its HTTP server checks no signature and allows every origin,
 * so on a port it would let any web page write to a wallet.
 */
export async function openEmbedded(path?: string): Promise<EmbeddedDatabase> {
  const load = createRequire(import.meta.url);
  const store: Store = load("dynalite/db").create({ path, createTableMs: 0 });
  await store.db.open().catch((error: Error) => {
    const locked = (error.cause as { code?: string } | undefined)?.code === "LEVEL_LOCKED";
    throw locked ? new DatabaseLocked(`Another Faregate process is using ${path}.`) : error;
  });
  const validations = load("dynalite/validations");

  const answer: Answer = (operation, body) =>
    new Promise((resolve, reject) => {
      const name: string = validations.toLowerFirst(operation);
      const done = (
        error: { statusCode?: number; body?: unknown } | null,
        data?: unknown,
      ): void => {
        if (error && !error.statusCode) reject(error);
        else
          resolve({ status: error?.statusCode ?? 200, body: JSON.stringify(error?.body ?? data) });
      };
      try {
        const { types, custom } = load(`dynalite/validations/${name}`);
        const data = validations.checkTypes(JSON.parse(body), types);
        validations.checkValidations(data, types, custom, store);
        load(`dynalite/actions/${name}`)(store, data, done);
      } catch (error) {
        done(error as Error & { statusCode?: number });
      }
    });

  const client = clientFor(answer);
  if (!(await isActive(client))) {
    // A first start that was killed leaves the table being created for ever, and empty.
    await new Promise<void>((resolve) => store.tableDb.del(EMBEDDED_TABLE, resolve));
    await client.send(new CreateTableCommand(createTableInput(EMBEDDED_TABLE)));
    while (!(await isActive(client))) await sleep(2);
  }
  return { client, answer, close: () => store.db.close() };
}

/** The real SDK client, whose requests go to `answer`. It never looks for credentials or a host. */
export function clientFor(answer: Answer, overrides: DynamoDBClientConfig = {}): DynamoDBClient {
  return new DynamoDBClient({
    endpoint: "http://127.0.0.1",
    region: "local",
    credentials: { accessKeyId: "local", secretAccessKey: "local" },
    defaultsMode: "standard",
    useFipsEndpoint: false,
    useDualstackEndpoint: false,
    signer: { sign: async (request) => request },
    requestHandler: {
      async handle(request: {
        headers: Record<string, string>;
        body: string | Uint8Array;
      }): Promise<unknown> {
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

async function isActive(client: DynamoDBClient): Promise<boolean> {
  try {
    const { Table } = await client.send(new DescribeTableCommand({ TableName: EMBEDDED_TABLE }));
    return Table?.TableStatus === "ACTIVE";
  } catch (error) {
    if (error instanceof Error && error.name === "ResourceNotFoundException") return false;
    throw error;
  }
}

export function createTableInput(TableName: string): CreateTableInput {
  const { fields, primaryIndex, globalIndexes } = tableDefinition;
  const keySchema = (index: { hashKey: string; rangeKey: string }): KeySchemaElement[] => [
    { AttributeName: index.hashKey, KeyType: "HASH" },
    { AttributeName: index.rangeKey, KeyType: "RANGE" },
  ];
  return {
    TableName,
    BillingMode: "PAY_PER_REQUEST",
    AttributeDefinitions: Object.entries(fields).map(([AttributeName, type]) => ({
      AttributeName,
      AttributeType: type === "number" ? "N" : "S",
    })),
    KeySchema: keySchema(primaryIndex),
    GlobalSecondaryIndexes: Object.entries(globalIndexes).map(([IndexName, index]) => ({
      IndexName,
      KeySchema: keySchema(index),
      Projection: { ProjectionType: "KEYS_ONLY" },
    })),
  };
}
