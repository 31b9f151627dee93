import { dynamoStores } from "@faregate/core/app/stores";
import { defineConfig } from "@faregate/core/config";
import type { Ports } from "@faregate/core/ports";
import type { Table } from "@faregate/core/table/table";

/** For work on the table with no stack running. A stack's sweeper wakes whatever this leaves open. */
export function tableOnlyPorts(table: Table): Ports {
  return {
    ...dynamoStores(table),
    config: defineConfig({ agents: [] }),
    defaultModel: "offline",
    wakeUps: { send: async () => {} },
    log: { info: () => {}, error: (event, fields) => console.error(event, fields) },
    now: Date.now,
  };
}
