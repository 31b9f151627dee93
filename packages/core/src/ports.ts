import type { Accounts, Grants, Keys, Ledger, Memories, Wallets } from "./accounts/ports.ts";
import type { Billings, Purchases, Quotas } from "./billing/ports.ts";
import type { StoredAgents } from "./catalog/ports.ts";
import type { Config } from "./config.ts";
import type { Log } from "./log.ts";
import type { McpClients } from "./mcp/port.ts";
import type { Models } from "./models/model.ts";
import type {
  Agenda,
  Feedbacks,
  Journals,
  LiveText,
  Payloads,
  Runs,
  WakeUps,
} from "./runs/ports.ts";
import type { SessionLogs, Sessions } from "./sessions/ports.ts";
import type { Deliveries, WebhookSecrets, WebhookSender } from "./webhooks/ports.ts";

export interface Stores {
  accounts: Accounts;
  wallets: Wallets;
  keys: Keys;
  grants: Grants;
  ledger: Ledger;
  memories: Memories;
  runs: Runs;
  journals: Journals;
  payloads: Payloads;
  liveText: LiveText;
  feedbacks: Feedbacks;
  agenda: Agenda;
  sessions: Sessions;
  sessionLogs: SessionLogs;
  storedAgents: StoredAgents;
  billings: Billings;
  purchases: Purchases;
  quotas: Quotas;
  deliveries: Deliveries;
  webhookSecrets: WebhookSecrets;
}

/** All that a use case can reach. */
export interface Ports extends Stores {
  config: Config;
  /** The id of the model for agents that name none. */
  defaultModel: string;
  /** Lets webhooks go to this machine. Only the local stack sets it. */
  allowLoopback?: boolean;
  wakeUps: WakeUps;
  log: Log;
  now(): number;
}

/** What only a worker has. The API and the sweeper hold no model keys. */
export interface WorkerPorts extends Ports {
  models: Models;
  mcp?: McpClients;
  webhookSender: WebhookSender;
}
