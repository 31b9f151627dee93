/// <reference path="./.sst/platform/config.d.ts" />

export default $config({
  app({ stage }) {
    const production = stage === "production";
    return {
      name: "faregate",
      home: "aws",
      removal: production ? "retain" : "remove",
      protect: production,
    };
  },
  async run() {
    // First, so that a stage with a missing key fails before it has any resource.
    await import("./infra/secrets.ts");
    const { table } = await import("./infra/database.ts");
    const { url } = await import("./infra/gateway.ts");
    const { web } = await import("./infra/web.ts");
    const { deadLetters } = await import("./infra/queue.ts");
    await import("./infra/api.ts");
    await import("./infra/worker.ts");
    await import("./infra/sweeper.ts");
    const { topic } = await import("./infra/alarms.ts");
    return {
      api: url,
      ...(web && { console: web.url }),
      table: table.name,
      deadLetters: deadLetters.url,
      alarms: topic.arn,
    };
  },
});
