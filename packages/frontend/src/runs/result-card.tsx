import type { Run } from "@faregate/client";
import { Download } from "lucide-react";
import { type ReactNode, useState } from "react";
import { asAgentItem } from "../api/items.ts";
import { isOpen, type Progress } from "../api/live-run.ts";
import { useAgents } from "../api/queries.ts";
import { useBrand } from "../api/shop.ts";
import { isRecord, pretty } from "../format/json.ts";
import { count, tokensOf } from "../format/numbers.ts";
import { duration } from "../format/times.ts";
import { Answer } from "../result/answer.tsx";
import { ModelText } from "../result/text.tsx";
import { Value } from "../result/value.tsx";
import { Status } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Code } from "../ui/code.tsx";
import { Copy } from "../ui/copy.tsx";
import { download } from "../ui/download.ts";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { SegmentedControl } from "../ui/segmented-control.tsx";
import { Activity } from "./activity.tsx";
import { elapsedOf } from "./steps.ts";
import { StopNotice } from "./stop-notice.tsx";

interface Props {
  run: Run;
  progress: Progress;
  /** Why the last poll failed. */
  lost: Error | null;
  place: "trial" | "playground" | "run";
}

type View = "Document" | "Fields" | "JSON";

export function ResultCard({ run, progress, lost, place }: Props): ReactNode {
  const [view, setView] = useState<View>("Document");
  const schema = useAgents().data?.find(({ id }) => id === run.last_agent)?.output_schema ?? {};
  const brand = useBrand();
  const open = isOpen(run);
  const text = open ? liveText(run, progress) : run.content;
  const [saved, extension] =
    view === "Document"
      ? [run.content, "md"]
      : [pretty(view === "JSON" ? run : run.output), "json"];

  function body(): ReactNode {
    if (view === "JSON") return <Code text={saved} />;
    if (view === "Fields") return <Value value={run.output} />;
    return run.status === "completed" ? (
      <Answer run={run} schema={schema} />
    ) : (
      text && <ModelText text={text} />
    );
  }

  const actions = !open && (
    <>
      {saved && <Copy bare text={saved} what="the result" />}
      {saved && (
        <Button
          kind="quiet"
          small
          icon={Download}
          aria-label="Download the result"
          onClick={() => download(`${run.id}.${extension}`, saved)}
        />
      )}
      <SegmentedControl<View>
        name="Show the result as"
        options={isRecord(run.output) ? ["Document", "Fields", "JSON"] : ["Document", "JSON"]}
        value={view}
        onChange={setView}
      />
    </>
  );
  const status = (
    <span role="status" className={place === "run" ? "unseen" : "row"}>
      <Status status={run.status} />
    </span>
  );
  return (
    <Card title="Result" badge={status} actions={actions}>
      <StopNotice run={run} />
      {body()}
      {open && <Activity run={run} progress={progress} readOnly={place === "trial"} />}
      {open && lost && <ErrorNotice error={lost} />}
      {place !== "run" && (
        <div className="result-foot">
          {!open && <span>{duration(elapsedOf(run))}</span>}
          {!open && !brand && <span>{count(tokensOf(run.usage), "token")}</span>}
          {!open && place !== "trial" && <span>{count(run.credits.charged, "credit")}</span>}
          {!brand && run.model && <span>{run.model}</span>}
          {place !== "trial" && (
            <a className="push" href={`#/runs/${run.id}`}>
              {brand ? "Open" : "See the timeline"}
            </a>
          )}
        </div>
      )}
    </Card>
  );
}

function liveText({ content }: Run, { items, draft }: Progress): string {
  const said = items
    .map(asAgentItem)
    .findLast((item) => item?.type === "message" && item.role === "assistant");
  return draft || (said?.type === "message" ? said.content : content);
}
