import { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import { DynamoDBDocumentClient, GetCommand } from "@aws-sdk/lib-dynamodb";

const client = DynamoDBDocumentClient.from(new DynamoDBClient());

/** The least that a function on this table could do: the floor for cold starts. */
export async function handler({ table }: { table: string }): Promise<void> {
  await client.send(new GetCommand({ TableName: table, Key: { pk: "none", sk: "none" } }));
}
