import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import type { Table } from "@faregate/core/adapters/secondary/dynamodb/table/table";
import {
  librarySessions,
  type SessionStore,
} from "@faregate/core/usecases/sessions/library-sessions";

export type SessionsOptions = {
  /** Whose sessions they are. With an account's id, that account sees them through the API too. */
  accountId?: string;
} & (
  | {
      /** A data folder, as the local stack has one. Without it, sessions are kept in memory. */
      path?: string;
    }
  | {
      /** A `DynamoDBClient`. Naming its type would make every importer check the SDK's types. */
      client: { send(command: never): Promise<unknown> };
      table: string;
    }
);

/**
 * Opens a store of sessions: in memory, embedded on disk, or in a deployed stage's table.
 *
 * @example
 * const store = await openSessions({ path: ".faregate" });
 * const session = await store.create(agent);
 * await Runner.run(agent, "Remember the number 7.", { session });
 * await store.close();
 */
export async function openSessions(
  options: SessionsOptions = {},
): Promise<SessionStore & { close(): Promise<void> }> {
  // Loaded on use, so that a program with no sessions loads no database.
  const { tableOnlyPorts } = await import("./local/table-only-ports.ts");
  const { table, close } = await open(options);
  return { ...librarySessions(tableOnlyPorts(table), options.accountId ?? "library"), close };
}

async function open(options: SessionsOptions): Promise<{ table: Table; close(): Promise<void> }> {
  if ("client" in options) {
    const { openTable } = await import(
      "@faregate/core/adapters/secondary/dynamodb/table/sdk-table"
    );
    return {
      table: openTable(options.client as DynamoDBClient, options.table),
      close: async () => {},
    };
  }
  const { openEmbedded } = await import(
    "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded"
  );
  if (options.path) mkdirSync(options.path, { recursive: true, mode: 0o700 });
  return openEmbedded(options.path && join(options.path, "table"));
}
