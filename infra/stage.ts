/** What differs from stage to stage and is no secret. `docs/deploy.md` describes each setting. */
interface Stage {
  /** The API's host name. A plain name needs its zone in Route 53. */
  domain?: string | { name: string; dns: false; cert: string };
  consoleDomain?: string | { name: string; dns: false; cert: string };
  /** Pages that may call the API from a browser, besides the console. */
  origins: string[];
  alarmEmail?: string;
  /** Requests a second, for all accounts together. */
  throttle: { rate: number; burst: number };
  /** Workers at once, from 2 to 1,000. Each serves up to ten runs. */
  maxWorkers: number;
  logRetention: "2 weeks" | "1 month" | "3 months" | "1 year";
  /** Secrets for `${env:NAME}` in MCP servers. Only the worker gets them. */
  workerSecrets: string[];
  /** A table restored from a backup, which the stage takes over in place of its own. */
  restoredTable?: string;
}

const defaults: Stage = {
  origins: [],
  throttle: { rate: 50, burst: 100 },
  maxWorkers: 5,
  logRetention: "2 weeks",
  workerSecrets: [],
};

const stages: Record<string, Partial<Stage>> = {
  production: {
    // domain: "api.example.com",
    // alarmEmail: "ops@example.com",
    throttle: { rate: 500, burst: 1000 },
    maxWorkers: 200,
    logRetention: "3 months",
  },
};

export const stage: Stage = { ...defaults, ...stages[$app.stage] };

/** The stages that `sst.config.ts` protects are those whose data matters. */
export const keepsData = $app.protect;
