import { dynamoAccounts } from "../adapters/secondary/dynamodb/account-repository.ts";
import { dynamoKeys } from "../adapters/secondary/dynamodb/api-key-repository.ts";
import {
  dynamoBillings,
  dynamoPurchases,
} from "../adapters/secondary/dynamodb/billing-repository.ts";
import { dynamoDueIndex } from "../adapters/secondary/dynamodb/due-index.ts";
import {
  dynamoAccountEmails,
  dynamoChallenges,
  dynamoEmailLinks,
} from "../adapters/secondary/dynamodb/email-repository.ts";
import { dynamoFeedbacks } from "../adapters/secondary/dynamodb/feedback-repository.ts";
import { dynamoGrants } from "../adapters/secondary/dynamodb/grant-repository.ts";
import { dynamoJournals } from "../adapters/secondary/dynamodb/journal-repository.ts";
import { dynamoLedger } from "../adapters/secondary/dynamodb/ledger-repository.ts";
import { dynamoListeners } from "../adapters/secondary/dynamodb/listener-repository.ts";
import { dynamoLiveText } from "../adapters/secondary/dynamodb/live-text-repository.ts";
import { dynamoMemories } from "../adapters/secondary/dynamodb/memory-repository.ts";
import { dynamoPayloads } from "../adapters/secondary/dynamodb/payload-repository.ts";
import { dynamoQuotas } from "../adapters/secondary/dynamodb/quota-repository.ts";
import { dynamoRuns } from "../adapters/secondary/dynamodb/run-repository.ts";
import { dynamoSessionLogs } from "../adapters/secondary/dynamodb/session-log-repository.ts";
import { dynamoSessions } from "../adapters/secondary/dynamodb/session-repository.ts";
import { dynamoSpending } from "../adapters/secondary/dynamodb/spending-repository.ts";
import { dynamoStorage } from "../adapters/secondary/dynamodb/storage-repository.ts";
import { dynamoStoredAgents } from "../adapters/secondary/dynamodb/stored-agent-repository.ts";
import type { Table } from "../adapters/secondary/dynamodb/table/table.ts";
import { dynamoWallets } from "../adapters/secondary/dynamodb/wallet-repository.ts";
import {
  dynamoDeliveries,
  dynamoWebhookSecrets,
} from "../adapters/secondary/dynamodb/webhook-repository.ts";
import type { Repositories } from "../ports/ports.ts";

/** A run's item is written several times, and each write is billed by the item's whole size. */
const INLINE_BYTES = 4096;

/** Every store, on one table: DynamoDB on AWS, and dynalite on a laptop. */
export function dynamoRepositories(table: Table): Repositories {
  return {
    accounts: dynamoAccounts(table),
    wallets: dynamoWallets(table),
    keys: dynamoKeys(table),
    accountEmails: dynamoAccountEmails(table),
    emailLinks: dynamoEmailLinks(table),
    challenges: dynamoChallenges(table),
    grants: dynamoGrants(table),
    ledger: dynamoLedger(table),
    memories: dynamoMemories(table),
    runs: dynamoRuns(table),
    journals: dynamoJournals(table),
    payloads: dynamoPayloads(table, INLINE_BYTES),
    liveText: dynamoLiveText(table),
    feedbacks: dynamoFeedbacks(table),
    dueIndex: dynamoDueIndex(table),
    sessions: dynamoSessions(table),
    sessionLogs: dynamoSessionLogs(table),
    storedAgents: dynamoStoredAgents(table),
    billings: dynamoBillings(table),
    purchases: dynamoPurchases(table),
    quotas: dynamoQuotas(table),
    spending: dynamoSpending(table),
    storage: dynamoStorage(table),
    listeners: dynamoListeners(table),
    deliveries: dynamoDeliveries(table),
    webhookSecrets: dynamoWebhookSecrets(table),
  };
}
