import {
  DatabaseLocked,
  openEmbedded,
} from "@faregate/core/adapters/secondary/dynamodb/dynalite/embedded";
import { stripePayments } from "@faregate/core/adapters/secondary/stripe/stripe-payments";
import { createApi } from "@faregate/core/app/api";

import { loadConfig } from "../config/load-config.ts";
import type { DataFolder, Env } from "./settings.ts";
import { tableOnlyPorts } from "./table-only-ports.ts";

export interface InPlace {
  fetch: typeof fetch;
  close(): Promise<void>;
}

/** The API on a stopped stack's data, with no port. `undefined` if a stack has the data open. */
export async function openInPlace(
  folder: DataFolder,
  adminKey: string,
  env: Env,
): Promise<InPlace | undefined> {
  const database = await openEmbedded(folder.table).catch((error: unknown) => {
    if (!(error instanceof DatabaseLocked)) throw error;
  });
  if (!database) return undefined;
  const ports = tableOnlyPorts(database.table);
  // The plans and the limits are the operator's.
  const config = await loadConfig(undefined);
  const payments = stripePayments(env, config);
  const api = createApi({ ...ports, config, payments }, { adminKey, payments });
  return {
    fetch: async (input, init) => api.fetch(new Request(input, init)),
    close: database.close,
  };
}
