import type * as Wire from "@faregate/metadata";
import { isVisible, type Session, sessionStatusOf } from "../../domain/session/session.ts";
import type { Ports } from "../../ports/ports.ts";
import { asText } from "../../shared/json.ts";
import { fillPage, type Page, type PageRequest } from "../../shared/pagination.ts";
import { freeIfStale } from "./get-session.ts";
import { showSession } from "./show-session.ts";

export interface SessionFilter extends Pick<Wire.SessionsQuery, "agent" | "status" | "order_by"> {
  /** Field and value. A value that is not text is compared as its JSON. */
  metadata: [string, string][];
}

export function listSessions(
  ports: Ports,
  accountId: string,
  filter: SessionFilter,
  page: PageRequest,
): Promise<Page<Wire.Session>> {
  const matches = ({ agent, metadata }: Session): boolean =>
    (filter.agent ?? agent) === agent &&
    filter.metadata.every(
      ([field, value]) => Object.hasOwn(metadata, field) && asText(metadata[field]) === value,
    );

  return fillPage(
    ports.sessions.list(accountId, filter.order_by, page),
    page.limit,
    async (listed) => {
      if (!isVisible(listed, ports.now()) || !matches(listed)) return undefined;
      const session = await freeIfStale(ports, listed);
      return (filter.status ?? sessionStatusOf(session)) === sessionStatusOf(session)
        ? showSession(ports, session)
        : undefined;
    },
  );
}
