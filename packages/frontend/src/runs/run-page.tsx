import type { Run } from "@faregate/client";
import type { ReactNode } from "react";
import { isOpen, useLiveRun } from "../api/live-run.ts";
import { useAgentNames } from "../api/names.ts";
import { useBrand, useRunsName } from "../api/shop.ts";
import { pretty } from "../format/json.ts";
import { number } from "../format/numbers.ts";
import { duration } from "../format/times.ts";
import { label, shortId } from "../format/words.ts";
import { Value } from "../result/value.tsx";
import { Status } from "../ui/badge.tsx";
import { Card } from "../ui/card.tsx";
import { Code } from "../ui/code.tsx";
import { Copy } from "../ui/copy.tsx";
import { Disclosure } from "../ui/disclosure.tsx";
import { Facts, type Figure, Figures } from "../ui/figures.tsx";
import { Id } from "../ui/id.tsx";
import { LoadedPage } from "../ui/loaded.tsx";
import { Page } from "../ui/page.tsx";
import { Time } from "../ui/time.tsx";
import { FilesCard } from "./files-card.tsx";
import { ResultCard } from "./result-card.tsx";
import { elapsedOf } from "./steps.ts";
import { Timeline } from "./timeline.tsx";

export function RunPage({ id }: { id: string }): ReactNode {
  const { query, progress } = useLiveRun(id);
  const [agentName, brand, runsName] = [useAgentNames(), useBrand(), useRunsName()];
  const Layout = brand ? ForBuyer : ForDeveloper;
  return (
    <LoadedPage query={query}>
      {(run) => (
        <Page
          title={`${agentName(run.agent)} run`}
          about={brand ? <Time at={run.created_at} /> : run.title}
          back={{ href: "#/runs", name: runsName }}
          badge={<Status status={run.status} />}
        >
          <Layout run={run}>
            <ResultCard run={run} progress={progress} lost={query.error} place="run" />
          </Layout>
        </Page>
      )}
    </LoadedPage>
  );
}

interface LayoutProps {
  run: Run;
  /** The result, which comes first. */
  children: ReactNode;
}

function ForBuyer({ run, children }: LayoutProps): ReactNode {
  return (
    <>
      <div className="split wide-first">
        {children}
        <div className="stack">
          <FilesCard owner="runs" id={run.id} />
          <Card title="What you sent">
            <Value value={run.input} />
          </Card>
        </div>
      </div>
      <Disclosure name="Steps and details">
        <Figures figures={figuresOf(run)} />
        <div className="split aside">
          <Timeline run={run} />
          <Details run={run} />
        </div>
      </Disclosure>
    </>
  );
}

function ForDeveloper({ run, children }: LayoutProps): ReactNode {
  return (
    <>
      <Figures figures={figuresOf(run)} />
      <div className="split aside">
        <div className="stack">
          {children}
          <Timeline run={run} />
        </div>
        <div className="stack">
          <Details run={run} />
          <Card title="Input" actions={<Copy bare text={pretty(run.input)} what="the input" />}>
            <Code text={pretty(run.input)} />
          </Card>
          <FilesCard owner="runs" id={run.id} />
        </div>
      </div>
    </>
  );
}

function Details({ run }: { run: Run }): ReactNode {
  const agentName = useAgentNames();
  return (
    <Card title="Details">
      <Facts
        facts={{
          Run: <Id id={run.id} />,
          Agent: (
            <a href={`#/agents/${run.agent}`}>
              {agentName(run.agent)}, version {run.agent_version}
            </a>
          ),
          "Finished by": run.last_agent !== run.agent && agentName(run.last_agent),
          Session: run.session_id && (
            <a href={`#/sessions/${run.session_id}`}>{shortId(run.session_id)}</a>
          ),
          Model: run.model,
          Started: <Time at={run.created_at} />,
          "Stop reason": run.stop_reason && label(run.stop_reason),
        }}
      />
      {Object.keys(run.metadata).length > 0 && <Code text={pretty({ metadata: run.metadata })} />}
    </Card>
  );
}

function figuresOf(run: Run): Figure[] {
  const { usage, credits } = run;
  const open = isOpen(run);
  const estimated = usage.estimated && "Estimated";
  // Usage is known when the run ends or pauses.
  const tokens = (value: number): string => (open && value === 0 ? "–" : number(value));
  return [
    { name: "Duration", value: open ? "–" : duration(elapsedOf(run)) },
    {
      name: "Input tokens",
      value: tokens(usage.input_tokens),
      note: usage.cache_read_tokens
        ? `${number(usage.cache_read_tokens)} from the cache`
        : estimated,
    },
    { name: "Output tokens", value: tokens(usage.output_tokens), note: estimated },
    open
      ? { name: "Credits held", value: number(credits.held) }
      : { name: "Credits charged", value: number(credits.charged) },
  ];
}
