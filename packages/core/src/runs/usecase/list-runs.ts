import type * as Wire from "@faregate/metadata";
import { fillPage, type Page, type PageRequest } from "../../page.ts";
import type { Ports } from "../../ports.ts";
import { statusOf } from "../run.ts";
import { endIfExpired } from "./close-run.ts";
import { confirmed } from "./confirm-run.ts";
import { showRun } from "./show-run.ts";

export interface RunFilter {
  agent?: string;
  status?: Wire.RunStatus;
  sessionId?: string;
}

export function listRuns(
  ports: Ports,
  accountId: string,
  { agent, status, sessionId }: RunFilter,
  page: PageRequest,
): Promise<Page<Wire.Run>> {
  return fillPage(ports.runs.list(accountId, agent, page), page.limit, async (listed) => {
    if (sessionId !== undefined && listed.sessionId !== sessionId) return undefined;
    // A run that is about to be refused was never the caller's to see.
    const accepted = await confirmed(ports, listed);
    const run = accepted && (await endIfExpired(ports, accepted));
    if (!run || run.erased || (status !== undefined && statusOf(run) !== status)) return undefined;
    return showRun(ports, run);
  });
}
