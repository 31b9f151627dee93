import { wordsOf } from "@faregate/metadata/input-text";
import type { ReactNode } from "react";
import { isOpen, useLiveRun } from "../api/live-run.ts";
import { Activity } from "../runs/activity.tsx";
import { StopNotice } from "../runs/stop-notice.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Message, Messages } from "./messages.tsx";

interface Props {
  id: string;
  live: boolean;
  inHistory: boolean;
  retry: ReactNode;
}

/** Shows a turn that is in progress or has failed, which the history leaves out. */
export function LastTurn({ id, live, inHistory, retry }: Props): ReactNode {
  const { query, progress } = useLiveRun(id);
  const streamed = live && progress.items.length > 0;
  return (
    <Loaded query={query}>
      {(run) => {
        const text = streamed ? progress.draft : live && run.content;
        return (
          <>
            {streamed ? (
              <Messages items={progress.items} />
            ) : (
              !inHistory && <Message from="user" text={wordsOf(run.input)} />
            )}
            {text && <Message from="assistant" text={text} />}
            {isOpen(run) ? (
              <Activity run={run} progress={progress} />
            ) : (
              <StopNotice run={run} action={retry} />
            )}
          </>
        );
      }}
    </Loaded>
  );
}
