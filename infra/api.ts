import type { Stage } from "@faregate/functions/stack-options";
import { onTable, queryIndexes } from "./database.ts";
import type { Lambda } from "./lambda.ts";

/** An event stream ends by itself within two minutes, and its client resumes. */
const TIMEOUT_SECONDS = 150;

interface Parts {
  stage: Stage;
  table: sst.aws.Dynamo;
  gateway: sst.aws.ApiGatewayV1;
  site: sst.aws.StaticSite | undefined;
}

export function createApi(
  lambda: Lambda,
  { stage, table, gateway, site }: Parts,
): sst.aws.Function {
  const origins = $output([...(site ? [site.url] : []), ...stage.origins]).apply((urls) =>
    urls.map((url) => new URL(url).origin),
  );

  const api = lambda("Api", {
    streaming: true,
    timeout: `${TIMEOUT_SECONDS} seconds`,
    memory: "512 MB",
    link: [new sst.Linkable("Cors", { properties: { origins } })],
    permissions: [
      onTable(table, "GetItem", "BatchGetItem", "Query", "PutItem", "UpdateItem", "DeleteItem"),
      queryIndexes(table, "list1", "list2"),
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
  return api;
}
