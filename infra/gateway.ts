import type { Stage } from "@faregate/functions/stack-options";
import { gatewayErrors } from "./gateway-errors.ts";

/** A REST API, because an HTTP API cannot stream and a function URL has no throttle. */
export function createGateway(stage: Stage): {
  gateway: sst.aws.ApiGatewayV1;
  url: $util.Output<string>;
} {
  const gateway = new sst.aws.ApiGatewayV1("Gateway", {
    // An edge endpoint drops a stream that is silent for 30 seconds.
    endpoint: { type: "regional" },
    domain: stage.domain,
    // The function answers preflights. SST's allow every origin, and break on binary media types.
    cors: false,
    accessLog: { retention: stage.logRetention },
    transform: {
      // Any other body is decoded as UTF-8, which ruins UTF-16 files and can void Stripe's signature.
      api: { binaryMediaTypes: ["*/*"] },
      deployment(args, options): undefined {
        // A stage serves its last deployment, and SST makes a new one only for its own resources.
        options.dependsOn = responses;
        args.triggers = $output(args.triggers).apply((triggers) => ({
          ...triggers,
          gatewayErrors: JSON.stringify(gatewayErrors),
        }));
      },
    },
  });

  const responses: aws.apigateway.Response[] = gatewayErrors.map(
    (response) =>
      new aws.apigateway.Response(`GatewayError${response.responseType}`, {
        restApiId: gateway.nodes.api.id,
        ...response,
      }),
  );

  const host = typeof stage.domain === "string" ? stage.domain : stage.domain?.name;

  // Known before any route is, so the console can be given it and then be allowed by CORS.
  const url = host
    ? $output(`https://${host}`)
    : gateway.url.apply((base) => base.replace(/\/$/, ""));
  return { gateway, url };
}
