import { type SweepResult, sweep } from "@faregate/core/usecases/maintenance/sweep";
import type { Context } from "aws-lambda";
import { cloudWatchLog } from "./adapters/secondary/cloudwatch-log.ts";
import { withDeadline } from "./deadline.ts";
import { readLinks } from "./links.ts";
import { awsPorts } from "./ports.ts";

/** For the page in hand. What is left stays due, and the next sweep takes it. */
const MARGIN_MS = 10_000;

const links = readLinks();
const log = cloudWatchLog(links.App.stage);
const ports = awsPorts(links, log);

export async function handler(_event: unknown, context: Context): Promise<SweepResult> {
  log.enter(context);
  const swept = await withDeadline(context, MARGIN_MS, ({ ending }) => sweep(ports, ending));
  if (swept.due > 0) log.info("swept", { ...swept });
  return swept;
}
