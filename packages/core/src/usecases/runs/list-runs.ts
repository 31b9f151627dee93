import type * as Wire from "@faregate/metadata";
import { runStatusOf } from "../../domain/run/run.ts";
import type { Ports } from "../../ports/ports.ts";
import { fillPage, type Page, type PageRequest } from "../../shared/pagination.ts";
import { endIfExpired } from "./close-run.ts";
import { ifAccepted } from "./confirm-run.ts";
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
    const accepted = await ifAccepted(ports, listed);
    const run = accepted && (await endIfExpired(ports, accepted));
    if (!run || run.erased || (status !== undefined && runStatusOf(run) !== status))
      return undefined;
    return showRun(ports, run);
  });
}
