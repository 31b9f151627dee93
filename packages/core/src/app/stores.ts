import { dynamoAccounts } from "../accounts/adapters/secondary/dynamo-accounts.ts";
import { dynamoKeys } from "../accounts/adapters/secondary/dynamo-keys.ts";
import { dynamoGrants, dynamoLedger } from "../accounts/adapters/secondary/dynamo-ledger.ts";
import { dynamoMemories } from "../accounts/adapters/secondary/dynamo-memories.ts";
import { dynamoWallets } from "../accounts/adapters/secondary/dynamo-wallets.ts";
import {
  dynamoBillings,
  dynamoPurchases,
  dynamoQuotas,
} from "../billing/adapters/secondary/dynamo-billing.ts";
import { dynamoStoredAgents } from "../catalog/adapters/secondary/dynamo-stored-agents.ts";
import type { Stores } from "../ports.ts";
import { dynamoAgenda } from "../runs/adapters/secondary/dynamo-agenda.ts";
import { dynamoFeedbacks } from "../runs/adapters/secondary/dynamo-feedbacks.ts";
import { dynamoJournals } from "../runs/adapters/secondary/dynamo-journals.ts";
import { dynamoLiveText } from "../runs/adapters/secondary/dynamo-live-text.ts";
import { dynamoPayloads } from "../runs/adapters/secondary/dynamo-payloads.ts";
import { dynamoRuns } from "../runs/adapters/secondary/dynamo-runs.ts";
import { dynamoSessionLogs } from "../sessions/adapters/secondary/dynamo-session-logs.ts";
import { dynamoSessions } from "../sessions/adapters/secondary/dynamo-sessions.ts";
import type { Table } from "../table/table.ts";
import {
  dynamoDeliveries,
  dynamoWebhookSecrets,
} from "../webhooks/adapters/secondary/dynamo-webhooks.ts";

/** A run's item is written several times, and each write is billed by the item's whole size. */
const INLINE_BYTES = 4096;

/** Every store, on one table: DynamoDB on AWS, and dynalite on a laptop. */
export function dynamoStores(table: Table): Stores {
  return {
    accounts: dynamoAccounts(table),
    wallets: dynamoWallets(table),
    keys: dynamoKeys(table),
    grants: dynamoGrants(table),
    ledger: dynamoLedger(table),
    memories: dynamoMemories(table),
    runs: dynamoRuns(table),
    journals: dynamoJournals(table),
    payloads: dynamoPayloads(table, INLINE_BYTES),
    liveText: dynamoLiveText(table),
    feedbacks: dynamoFeedbacks(table),
    agenda: dynamoAgenda(table),
    sessions: dynamoSessions(table),
    sessionLogs: dynamoSessionLogs(table),
    storedAgents: dynamoStoredAgents(table),
    billings: dynamoBillings(table),
    purchases: dynamoPurchases(table),
    quotas: dynamoQuotas(table),
    deliveries: dynamoDeliveries(table),
    webhookSecrets: dynamoWebhookSecrets(table),
  };
}
