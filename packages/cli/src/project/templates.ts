// The files of a new project, apart from its agent and its package.json.

import { CONFIG_FILE } from "../config/load-config.ts";

export const FIRST_AGENT = "editor";

function config(name: string): string {
  const brand = name.replaceAll("-", " ").replace(/\b\w/g, (first) => first.toUpperCase());
  return `import { defineConfig } from "faregate";
import * as own from "./agents/list.js";

// Every option is in node_modules/faregate/docs/configuration.md.
export default defineConfig({
  agents: Object.values(own),
  // What customers see in the console, in mail and in the API reference.
  brand: { name: "${brand}" },

  // Customers buy credits in packs, and each run costs its agent's price.
  packs: { small: { credits: 25, priceUsd: 29 } },
  // Monthly subscriptions, such as: { pro: { name: "Pro", priceUsd: 99, credits: 100 } }
  plans: {},
  // An upgrade between plans brings credits in proportion to the time that it paid for.
  billing: { upgrades: "prorated" },

  // What the providers charge you, in dollars per million tokens and per search.
  // These are list prices of December 2026: check them against your own.
  costs: {
    "anthropic:claude-sonnet-5-5": { input: 2, output: 10, cacheRead: 0.2, cacheWrite: 2.5, search: 0.01 },
    "openai:gpt-6.1-terra": { input: 1, output: 5, cacheRead: 0.05, cacheWrite: 1.25, search: 0.01 },
  },
  // The most that you pay them. \`faregate doctor\` prints the worst case.
  spending: { perCreditUsd: 0.65, unpaidPerDayUsd: 5, trialPerDayUsd: 10, stagePerDayUsd: 500 },
  // What one account may store and hold open, before and after it has had credits.
  quotas: {
    unfunded: { storedBytes: 10_000_000, sessions: 20, agents: 5, listeners: 1 },
    funded: { storedBytes: 20_000_000_000, sessions: 1_000_000, agents: 1000, listeners: 200 },
  },
  // Customers cannot make agents of their own.
  storedAgents: false,
});
`;
}

export const IGNORED = ["node_modules", ".env", ".faregate", ".sst", "sst-env.d.ts"];

const TSCONFIG = `{
  "compilerOptions": {
    "target": "ES2023",
    "module": "Preserve",
    "moduleResolution": "Bundler",
    "types": ["node"],
    "strict": true,
    "skipLibCheck": true,
    "allowImportingTsExtensions": true,
    "noEmit": true
  },
  "exclude": ["node_modules", "sst.config.ts", "sst-env.d.ts"]
}
`;

const ENV_EXAMPLE = `# Copy this file to .env. It is for your own machine: a deployed stage has secrets of its own.

# With neither key, agents run on \`offline\`, which is not a language model.
# ANTHROPIC_API_KEY=
# OPENAI_API_KEY=
# FAREGATE_MODEL=anthropic:claude-sonnet-5-5

# With both, customers can buy credits.
# STRIPE_SECRET_KEY=
# STRIPE_WEBHOOK_SECRET=

# PORT=4700
`;

function sstConfig(name: string): string {
  return `/// <reference path="./.sst/platform/config.d.ts" />

export default $config({
  app({ stage }) {
    const production = stage === "production";
    return {
      name: "${name}",
      home: "aws",
      removal: production ? "retain" : "remove",
      protect: production,
    };
  },
  async run() {
    const { faregate } = await import("faregate/sst");
    // node_modules/faregate/docs/deploy.md describes every option.
    return faregate({
      // The secrets that your own code reads from process.env. Set each with \`sst secret set\`.
      workerSecrets: [],
      stages: {
        production: {
          // domain: "api.example.com",
          // consoleDomain: "app.example.com",
          // alarmEmail: "ops@example.com",
        },
      },
    });
  },
});
`;
}

/** By path. `name` is the app's name on AWS. */
export function projectFiles(name: string): Record<string, string> {
  return {
    [CONFIG_FILE]: config(name),
    "sst.config.ts": sstConfig(name),
    "tsconfig.json": TSCONFIG,
    ".gitignore": `${IGNORED.join("\n")}\n`,
    ".env.example": ENV_EXAMPLE,
  };
}
