import type { ConfigInput } from "@faregate/core/domain/config";
import { sweep } from "@faregate/core/usecases/maintenance/sweep";
import { cloudWatchLog } from "./adapters/secondary/cloudwatch-log.ts";
import { withDeadline } from "./deadline.ts";
import type { Handler } from "./handler.ts";
import { readLinks } from "./links.ts";
import { awsPorts } from "./ports.ts";

/** For the page in hand. What is left stays due, and the next sweep takes it. */
const MARGIN_MS = 10_000;

/** The handler of the sweeper function, for a schedule of once a minute. */
export function sweeperHandler(config: ConfigInput): Handler {
  const links = readLinks();
  const log = cloudWatchLog(links.App.stage);
  const ports = awsPorts(config, links, log);

  return async (_event, context) => {
    log.enter(context);
    const swept = await withDeadline(context, MARGIN_MS, ({ ending }) => sweep(ports, ending));
    if (swept.due > 0) log.info("swept", { ...swept });
    return swept;
  };
}
