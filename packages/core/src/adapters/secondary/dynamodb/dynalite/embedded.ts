import { setTimeout as sleep } from "node:timers/promises";
import type { CreateTableInput, KeySchemaElement } from "@aws-sdk/client-dynamodb";
import { tableDefinition } from "../table/definition.ts";
import type { Dynamo } from "../table/dynamo.ts";
import { type Table, tableOn } from "../table/table.ts";
import { decodeReply, encodeRequest } from "./attribute-values.ts";
import { type Dynalite, openDynalite } from "./open.ts";
import type { Refusal } from "./store.ts";

export const EMBEDDED_TABLE = "faregate";

interface EmbeddedDatabase extends Pick<Dynalite, "call" | "close"> {
  table: Table;
}

export class DatabaseLocked extends Error {
  override readonly name = "DatabaseLocked";
}

/** The table on dynalite in this process, in the folder `path` or else in memory. */
export async function openEmbedded(path?: string): Promise<EmbeddedDatabase> {
  const dynalite = await openDynalite(path).catch((error: Error) => {
    const locked = (error.cause as { code?: string } | undefined)?.code === "LEVEL_LOCKED";
    throw locked ? new DatabaseLocked(`Another Faregate process is using ${path}.`) : error;
  });
  const { call, callTrusted, close } = dynalite;
  if (!(await isActive(dynalite))) {
    // A first start that was killed leaves the table being created for ever, and empty.
    await dynalite.forgetTable(EMBEDDED_TABLE);
    await call("CreateTable", createTableInput(EMBEDDED_TABLE));
    while (!(await isActive(dynalite))) await sleep(2);
  }
  // The SDK would spend more on each call than dynalite does, for a network that is not there.
  const direct = (operation: string, input: object): Promise<unknown> =>
    callTrusted(operation, encodeRequest(input)).then(decodeReply, (refusal: Refusal) => {
      throw named(refusal);
    });
  return { table: tableOn(direct as Dynamo, EMBEDDED_TABLE), call, close };
}

function named(refusal: Refusal): Error {
  const { body } = refusal;
  return body
    ? Object.assign(refusal, { name: body.__type.split("#").at(-1), message: body.message })
    : refusal;
}

async function isActive({ call }: Dynalite): Promise<boolean> {
  const { TableNames } = await call("ListTables", {});
  if (!(TableNames as string[]).includes(EMBEDDED_TABLE)) return false;
  const { Table } = await call("DescribeTable", { TableName: EMBEDDED_TABLE });
  return (Table as { TableStatus: string }).TableStatus === "ACTIVE";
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
