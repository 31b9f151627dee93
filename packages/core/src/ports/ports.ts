import type { Config } from "../domain/config.ts";
import type { McpClients } from "../engine/mcp/port.ts";
import type { Models } from "../engine/model/model.ts";
import type { ModelProxy } from "../engine/model/model-proxy.ts";
import type { Log } from "../shared/log.ts";
import type { AccountRepository } from "./account-repository.ts";
import type { ApiKeyRepository } from "./api-key-repository.ts";
import type { BillingRepository, PurchaseRepository } from "./billing-repository.ts";
import type { DueIndex } from "./due-index.ts";
import type {
  AccountEmailRepository,
  ChallengeRepository,
  EmailLinkRepository,
} from "./email-repository.ts";
import type { FeedbackRepository } from "./feedback-repository.ts";
import type { GrantRepository } from "./grant-repository.ts";
import type { JournalRepository } from "./journal-repository.ts";
import type { LedgerRepository } from "./ledger-repository.ts";
import type { ListenerRepository } from "./listener-repository.ts";
import type { LiveTextRepository } from "./live-text-repository.ts";
import type { Mailer } from "./mailer.ts";
import type { MemoryRepository } from "./memory-repository.ts";
import type { PayloadRepository } from "./payload-repository.ts";
import type { PaymentProvider } from "./payment-provider.ts";
import type { QuotaRepository } from "./quota-repository.ts";
import type { RunRepository } from "./run-repository.ts";
import type { SessionLogRepository } from "./session-log-repository.ts";
import type { SessionRepository } from "./session-repository.ts";
import type { SpendingRepository } from "./spending-repository.ts";
import type { StorageRepository } from "./storage-repository.ts";
import type { StoredAgentRepository } from "./stored-agent-repository.ts";
import type { WakeUpQueue } from "./wake-up-queue.ts";
import type { WalletRepository } from "./wallet-repository.ts";
import type { DeliveryRepository, WebhookSecretRepository } from "./webhook-repository.ts";
import type { WebhookSender } from "./webhook-sender.ts";

export interface Repositories {
  accounts: AccountRepository;
  wallets: WalletRepository;
  keys: ApiKeyRepository;
  accountEmails: AccountEmailRepository;
  emailLinks: EmailLinkRepository;
  challenges: ChallengeRepository;
  grants: GrantRepository;
  ledger: LedgerRepository;
  memories: MemoryRepository;
  runs: RunRepository;
  journals: JournalRepository;
  payloads: PayloadRepository;
  liveText: LiveTextRepository;
  feedbacks: FeedbackRepository;
  dueIndex: DueIndex;
  sessions: SessionRepository;
  sessionLogs: SessionLogRepository;
  storedAgents: StoredAgentRepository;
  billings: BillingRepository;
  purchases: PurchaseRepository;
  quotas: QuotaRepository;
  spending: SpendingRepository;
  storage: StorageRepository;
  listeners: ListenerRepository;
  deliveries: DeliveryRepository;
  webhookSecrets: WebhookSecretRepository;
}

/** Everything outside the use cases. Each of them picks the ports that it needs. */
export interface Ports extends Repositories {
  config: Config;
  /** The id of the model for agents that name none. */
  defaultModel: string;
  /** Lets webhooks go to this machine. Only the local stack sets it. */
  allowLoopback?: boolean;
  /** Stripe, where billing is on. The sweeper asks it about a period that has ended with no news. */
  payments?: PaymentProvider;
  wakeUps: WakeUpQueue;
  log: Log;
  /** Without one, nothing is mailed, and people sign in with a key. */
  mailer?: Mailer;
  now(): number;
}

/** What only a worker has. The API and the sweeper hold no model keys. */
export interface WorkerPorts extends Ports {
  models: Models;
  /** Carries the requests of `flow.fetch`. */
  modelProxy?: ModelProxy;
  mcp?: McpClients;
  webhookSender: WebhookSender;
  /** Values that an author's error might quote, and that must not be logged. */
  secrets?: readonly string[];
}
