import type { Item, Session } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { Activity, GitFork, MessagesSquare, RefreshCw, Undo2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { asAgentItem } from "../api/items.ts";
import { navigate } from "../app/location.ts";
import { Button } from "../ui/button.tsx";
import { Empty } from "../ui/empty.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Scroll } from "../ui/scroll.tsx";
import { Composer } from "./composer.tsx";
import { LastTurn } from "./last-turn.tsx";
import { Messages } from "./messages.tsx";
import { retryTurn } from "./retry-turn.ts";
import { RewindDialog } from "./rewind-dialog.tsx";

export function Chat({ session, history }: { session: Session; history: Item[] }): ReactNode {
  const { id, status, last_run: last } = session;
  const [rewindTo, setRewindTo] = useState<string>();
  const moving = useMutation({
    mutationFn: (move: () => Promise<string>) => move(),
    onSuccess: (to) => to !== id && navigate(`/sessions/${to}`),
  });
  const idle = status === "idle";
  const busy = moving.isPending;
  const unfinished =
    last && (status === "processing" || last.status !== "completed") ? last.id : undefined;
  const settled = history.filter(({ run_id }) => status !== "processing" || run_id !== unfinished);

  const retryButton = (runId: string): ReactNode =>
    idle && (
      <Button
        kind="quiet"
        small
        icon={RefreshCw}
        busy={busy}
        onClick={() => moving.mutate(() => retryTurn(session, history, runId))}
      >
        Retry
      </Button>
    );

  function actionsOf(item: Item): ReactNode {
    const own = asAgentItem(item);
    const isLast = item === history.at(-1);
    const fork = async (): Promise<string> =>
      (await api().sessions.fork(id, { from_item: item.id })).id;
    return (
      <div className="row tight">
        <Button kind="quiet" small icon={GitFork} onClick={() => busy || moving.mutate(fork)}>
          Fork
        </Button>
        {idle && !isLast && (
          <Button kind="quiet" small icon={Undo2} onClick={() => setRewindTo(item.id)}>
            Rewind
          </Button>
        )}
        {isLast && !unfinished && retryButton(item.run_id)}
        {own?.type === "message" && own.role === "assistant" && (
          <a className="button quiet small" href={`#/runs/${item.run_id}`}>
            <Activity />
            Timeline
          </a>
        )}
      </div>
    );
  }

  return (
    <section className="card chat" aria-label="Conversation">
      <Scroll>
        <div className="messages">
          {history.length === 0 && !unfinished && (
            <Empty icon={MessagesSquare} title="No messages yet">
              Each message is one run of the agent.
            </Empty>
          )}
          <Messages items={settled} actionsOf={actionsOf} />
          {unfinished && (
            <LastTurn
              key={unfinished}
              id={unfinished}
              live={status === "processing"}
              inHistory={settled.some(({ run_id }) => run_id === unfinished)}
              retry={retryButton(unfinished)}
            />
          )}
          {moving.error && <ErrorNotice error={moving.error} />}
        </div>
      </Scroll>
      <Composer session={session} />
      {rewindTo && <RewindDialog id={id} item={rewindTo} onClose={() => setRewindTo(undefined)} />}
    </section>
  );
}
