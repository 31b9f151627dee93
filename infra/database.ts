import {
  type IndexName,
  tableDefinition,
} from "@faregate/core/adapters/secondary/dynamodb/table/definition";
import { keepsData, stage } from "./stage.ts";

export const table = new sst.aws.Dynamo("Database", {
  ...tableDefinition,
  // `protect` stops `sst remove`, but not a deploy that would replace the table.
  deletionProtection: keepsData,
  transform: {
    table(args, options): undefined {
      // A table that has it leaves a backup behind when it is removed.
      args.pointInTimeRecovery = { enabled: keepsData };
      if (stage.restoredTable) {
        args.name = stage.restoredTable;
        options.import = stage.restoredTable;
      }
    },
  },
});

/** The name alone. Linking the table itself would grant `dynamodb:*`. */
export const tableLink = new sst.Linkable("Table", { properties: { name: table.name } });

type Permission = Parameters<typeof sst.aws.permission>[0];
type Action = "GetItem" | "BatchGetItem" | "Query" | "PutItem" | "UpdateItem" | "DeleteItem";

export function onTable(...actions: Action[]): Permission {
  return { actions: actions.map((action) => `dynamodb:${action}`), resources: [table.arn] };
}

export function queryIndexes(...indexes: IndexName[]): Permission {
  return {
    actions: ["dynamodb:Query"],
    resources: indexes.map((index) => $interpolate`${table.arn}/index/${index}`),
  };
}
