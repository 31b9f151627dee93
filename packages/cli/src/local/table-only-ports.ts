import type { Table } from "@faregate/core/adapters/secondary/dynamodb/table/table";
import { dynamoRepositories } from "@faregate/core/app/repositories";
import { defineConfig } from "@faregate/core/domain/config";
import type { Ports } from "@faregate/core/ports/ports";

/** For work on the table with no stack running. A stack's sweeper wakes whatever this leaves open. */
export function tableOnlyPorts(table: Table): Ports {
  return {
    ...dynamoRepositories(table),
    config: defineConfig({ agents: [] }),
    defaultModel: "offline",
    wakeUps: { send: async () => {} },
    log: { info: () => {}, error: (event, fields) => console.error(event, fields) },
    now: Date.now,
  };
}
