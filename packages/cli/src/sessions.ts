import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { DynamoDBClient } from "@aws-sdk/client-dynamodb";
import {
  librarySessions,
  type SessionStore,
} from "@faregate/core/sessions/usecase/library-sessions";

export type SessionsOptions = {
  /** Whose sessions they are. With an account's id, that account sees them through the API too. */
  accountId?: string;
} & (
  | {
      /** A data folder, as the local stack has one. Without it, sessions are kept in memory. */
      path?: string;
    }
  | { client: DynamoDBClient; table: string }
);

/** Opens a store of sessions: in memory, embedded on disk, or in a deployed stage's table. */
export async function openSessions(
  options: SessionsOptions = {},
): Promise<SessionStore & { close(): Promise<void> }> {
  // Loaded on use, so that a program with no sessions loads no database.
  const { EMBEDDED_TABLE, openEmbedded } = await import("@faregate/core/table/embedded");
  const { openTable } = await import("@faregate/core/table/table");
  const { tableOnlyPorts } = await import("./local/table-only-ports.ts");
  const storeOn = (client: DynamoDBClient, table: string): SessionStore =>
    librarySessions(tableOnlyPorts(openTable(client, table)), options.accountId ?? "library");

  if ("client" in options)
    return { ...storeOn(options.client, options.table), close: async () => {} };
  if (options.path) mkdirSync(options.path, { recursive: true, mode: 0o700 });
  const database = await openEmbedded(options.path && join(options.path, "table"));
  return { ...storeOn(database.client, EMBEDDED_TABLE), close: database.close };
}
