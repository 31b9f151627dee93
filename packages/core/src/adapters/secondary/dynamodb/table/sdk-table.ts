import type { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import {
  BatchGetCommand,
  DeleteCommand,
  DynamoDBDocumentClient,
  GetCommand,
  PutCommand,
  QueryCommand,
  ScanCommand,
  UpdateCommand,
} from "@aws-sdk/lib-dynamodb";
import type { Calls } from "./dynamo.ts";
import { type Table, tableOn } from "./table.ts";

/** The table, through the AWS SDK. */
export function openTable(base: DynamoDBClient, tableName: string): Table {
  const client = DynamoDBDocumentClient.from(base, {
    marshallOptions: { removeUndefinedValues: true },
  });
  const senders: { [Name in keyof Calls]: (input: Calls[Name][0]) => Promise<Calls[Name][1]> } = {
    GetItem: (input) => client.send(new GetCommand(input)),
    BatchGetItem: (input) => client.send(new BatchGetCommand(input)),
    Query: (input) => client.send(new QueryCommand(input)),
    Scan: (input) => client.send(new ScanCommand(input)),
    PutItem: (input) => client.send(new PutCommand(input)),
    UpdateItem: (input) => client.send(new UpdateCommand(input)),
    DeleteItem: (input) => client.send(new DeleteCommand(input)),
  };
  return tableOn((name, input) => senders[name](input), tableName);
}
