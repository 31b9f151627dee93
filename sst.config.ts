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
    const { faregate } = await import("faregate/sst");
    const { stage } = await import("./infra/stage.ts");
    return faregate(stage);
  },
});
