import { createApi } from "@faregate/core/app/api";
import type { ConfigInput } from "@faregate/core/domain/config";
import type { APIGatewayProxyEvent } from "aws-lambda";
import { serveRest } from "./adapters/primary/rest-gateway.ts";
import { cloudWatchLog } from "./adapters/secondary/cloudwatch-log.ts";
import { withDeadline } from "./deadline.ts";
import type { StreamingHandler } from "./handler.ts";
import { readLinks, readSecrets } from "./links.ts";
import { awsPorts } from "./ports.ts";

/** For a stream or a long poll to end in good order. */
const MARGIN_MS = 3000;

/**
 * The handler of the API function, for a REST API in streaming mode. Like the other two, it reads
 * its table, queue and secrets from the links that `faregate/sst` gives the function.
 *
 * @example
 * import { apiHandler, exposeSecrets } from "faregate/aws";
 *
 * exposeSecrets();
 * const { default: config } = await import("./faregate.config.ts");
 * export const handler = apiHandler(config);
 */
export function apiHandler(config: ConfigInput): StreamingHandler {
  const links = readLinks();
  const log = cloudWatchLog(links.App.stage);
  const ports = awsPorts(config, links, log);
  const origins = links.Cors?.origins ?? [];
  const app = createApi(ports, {
    adminKey: readSecrets().FAREGATE_ADMIN_KEY,
    payments: ports.payments,
    // The console's origin comes first, where there is a console.
    siteUrl: origins[0],
  });
  const site = { fetch: app.fetch, origins };

  return awslambda.streamifyResponse<APIGatewayProxyEvent>((event, output, context) => {
    log.enter(context);
    return withDeadline(context, MARGIN_MS, ({ ending }) => serveRest(site, event, output, ending));
  });
}
