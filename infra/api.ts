import { onTable, queryIndexes } from "./database.ts";
import { gateway } from "./gateway.ts";
import { lambda } from "./lambda.ts";
import { apiSecrets } from "./secrets.ts";
import { stage } from "./stage.ts";
import { web } from "./web.ts";

/** An event stream ends by itself within two minutes, and its client resumes. */
const TIMEOUT_SECONDS = 150;

const origins = $output([...(web ? [web.url] : []), ...stage.origins]).apply((urls) =>
  urls.map((url) => new URL(url).origin),
);

const api = lambda("Api", {
  streaming: true,
  timeout: `${TIMEOUT_SECONDS} seconds`,
  memory: "512 MB",
  link: [...apiSecrets, new sst.Linkable("Cors", { properties: { origins } })],
  permissions: [
    onTable("GetItem", "BatchGetItem", "Query", "PutItem", "UpdateItem", "DeleteItem"),
    queryIndexes("list1", "list2"),
  ],
});

for (const route of ["ANY /", "ANY /{proxy+}"]) {
  gateway.route(route, api.arn, {
    streaming: true,
    // The default of 29 seconds would cut streams short.
    transform: { integration: { timeoutMilliseconds: (TIMEOUT_SECONDS + 5) * 1000 } },
  });
}
gateway.deploy();

const deployed = gateway.nodes.stage;
if (!deployed) throw new Error("The gateway has no stage to throttle.");

new aws.apigateway.MethodSettings("GatewayThrottle", {
  restApi: gateway.nodes.api.id,
  stageName: deployed.stageName,
  methodPath: "*/*",
  settings: {
    throttlingRateLimit: stage.throttle.rate,
    throttlingBurstLimit: stage.throttle.burst,
  },
});
