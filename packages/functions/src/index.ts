// `faregate/aws`. Whatever is exported here must keep working in every later release.

export { apiHandler } from "./api.ts";
export { exposeSecrets } from "./links.ts";
export { sweeperHandler } from "./sweeper.ts";
export { workerHandler } from "./worker.ts";
