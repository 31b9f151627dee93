import type * as Lib from "@aws-sdk/lib-dynamodb";

/** The calls that the table makes, with plain values in place of DynamoDB's typed ones. */
export interface Calls {
  GetItem: [Lib.GetCommandInput, Lib.GetCommandOutput];
  BatchGetItem: [Lib.BatchGetCommandInput, Lib.BatchGetCommandOutput];
  Query: [Lib.QueryCommandInput, Lib.QueryCommandOutput];
  Scan: [Lib.ScanCommandInput, Lib.ScanCommandOutput];
  PutItem: [Lib.PutCommandInput, Lib.PutCommandOutput];
  UpdateItem: [Lib.UpdateCommandInput, Lib.UpdateCommandOutput];
  DeleteItem: [Lib.DeleteCommandInput, Lib.DeleteCommandOutput];
}

/** Carries a call to DynamoDB or to dynalite. An error has the exception's name as its `name`. */
export type Dynamo = <Name extends keyof Calls>(
  name: Name,
  input: Calls[Name][0],
) => Promise<Calls[Name][1]>;
