import {
  type IndexName,
  tableDefinition,
} from "@faregate/core/adapters/secondary/dynamodb/table/definition";
import type { Stage } from "@faregate/functions/stack-options";

export function createTable(stage: Stage): sst.aws.Dynamo {
  // The stages that `sst.config.ts` protects are those whose data matters.
  const keepsData = $app.protect;
  return new sst.aws.Dynamo("Database", {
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
}

export type Permission = Parameters<typeof sst.aws.permission>[0];
type Action = "GetItem" | "BatchGetItem" | "Query" | "PutItem" | "UpdateItem" | "DeleteItem";

export function onTable(table: sst.aws.Dynamo, ...actions: Action[]): Permission {
  return { actions: actions.map((action) => `dynamodb:${action}`), resources: [table.arn] };
}

export function queryIndexes(table: sst.aws.Dynamo, ...indexes: IndexName[]): Permission {
  return {
    actions: ["dynamodb:Query"],
    resources: indexes.map((index) => $interpolate`${table.arn}/index/${index}`),
  };
}
