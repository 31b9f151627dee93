import type { StageOptions } from "faregate/sst";

/** This repository's own settings, by stage. `docs/deploy.md` describes each. */
const defaults: StageOptions = {
  origins: [],
  workerSecrets: [],
};

const stages: Record<string, StageOptions> = {
  production: {
    // domain: "api.example.com",
    // alarmEmail: "ops@example.com",
  },
};

export const stage: StageOptions = { ...defaults, ...stages[$app.stage] };
