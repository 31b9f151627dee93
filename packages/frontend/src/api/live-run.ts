import { applyDelta, type Item, type Run, type TrialRun } from "@faregate/client";
import { type UseQueryResult, useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { cache, refresh } from "./cache.ts";
import { api } from "./identity.ts";

export interface Progress {
  /** The items that the stream has brought. */
  items: Item[];
  /** The text of the message that is being written. */
  draft: string;
}

export function isOpen({ status }: Pick<Run, "status">): boolean {
  return status === "pending" || status === "running" || status === "requires_action";
}

/**
 * Polls a run until it ends, and follows its stream for the live text. The poll alone is enough, so
 * if a proxy breaks streams, only the live text is lost. Key the component by the run's id.
 */
export function useLiveRun(
  id: string,
  trial?: TrialRun,
): { query: UseQueryResult<Run>; progress: Progress } {
  const [progress, setProgress] = useState<Progress>({ items: [], draft: "" });
  const query = useQuery({
    queryKey: ["run", id],
    queryFn: ({ signal }) =>
      trial ? api().trial.get(trial, { signal }) : api().runs.get(id, { signal }),
    refetchInterval: ({ state: { data } }) =>
      data && isOpen(data) ? (data.status === "requires_action" ? 5000 : 1000) : false,
  });
  const open = query.data && isOpen(query.data);

  useEffect(() => {
    if (open === false) refresh();
    if (!open) return undefined;
    const leaving = new AbortController();
    follow(id, trial, leaving.signal, setProgress).catch(() => {
      // Drop the streamed text, or it would hide the newer text from polling.
      if (!leaving.signal.aborted) setProgress({ items: [], draft: "" });
    });
    return () => leaving.abort();
  }, [id, trial, open]);

  return { query, progress };
}

async function follow(
  id: string,
  trial: TrialRun | undefined,
  signal: AbortSignal,
  show: (progress: Progress) => void,
): Promise<void> {
  let items: Item[] = [];
  let draft = "";
  const events = trial ? api().trial.stream(trial, { signal }) : api().runs.stream(id, { signal });
  for await (const { event, data } of events) {
    if (event === "delta") draft = applyDelta(draft, data);
    else if (event === "item") {
      items = [...items, data];
      if (data.type === "message") draft = "";
    } else void cache.invalidateQueries({ queryKey: ["run", id] });
    show({ items, draft });
  }
}
