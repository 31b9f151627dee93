import type { Agent, Run, TrialRun } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { Play, Sparkles } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { cache } from "../api/cache.ts";
import { useIdempotentWrite } from "../api/idempotency.ts";
import { api } from "../api/identity.ts";
import { useLiveRun } from "../api/live-run.ts";
import { useAccount } from "../api/queries.ts";
import { useBrand } from "../api/shop.ts";
import { setQuery, useLocation } from "../app/location.ts";
import type { Schema } from "../form/schema.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { count, number } from "../format/numbers.ts";
import { ResultCard } from "../runs/result-card.tsx";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Disclosure } from "../ui/disclosure.tsx";
import { Empty } from "../ui/empty.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { SegmentedControl } from "../ui/segmented-control.tsx";
import { priceOf } from "./agent-tiles.tsx";
import { CodeCard } from "./code-card.tsx";
import { forgetInput, keepInput, keptInput } from "./unpaid-input.ts";

/** The input schema of a stored agent that has none of its own. */
const PROMPT: Schema = {
  required: ["prompt"],
  properties: {
    prompt: { type: "string" },
    context: { anyOf: [{ type: "string" }, { type: "object" }] },
  },
};

interface Props {
  agent: Agent;
  trial?: boolean;
  /** For the front page, where the result takes the place of the code. */
  brief?: boolean;
  /** Goes under the form and the result. */
  children?: ReactNode;
}

export function Playground({ agent, trial, brief, children }: Props): ReactNode {
  const brand = useBrand();
  const schema: Schema = agent.input_schema ?? PROMPT;
  const [input, setInput] = useState<unknown>(
    () => keptInput(agent.id) ?? (trial ? (agent.example ?? undefined) : undefined),
  );
  const [edition, setEdition] = useState(0);
  const [mode, setMode] = useState<"Form" | "JSON">("Form");
  const [trialRun, setTrialRun] = useState<TrialRun>();
  const linkedRun = useLocation().query.get("run");
  const runId = trial ? trialRun?.id : linkedRun;
  const result = useRef<HTMLDivElement>(null);
  const once = useIdempotentWrite();
  const body = input ?? {};

  async function start(): Promise<Run> {
    // The sample is not worth keeping, and nobody should pay for it by mistake.
    if (input !== agent.example) keepInput(agent.id, input);
    if (!trial)
      return once(body, (key) => api().runs.create({ agent: agent.id, input: body }, key));
    const run = await once(body, (key) => api().trial.start(agent.id, body, key));
    setTrialRun(run);
    return run;
  }

  const starting = useMutation({
    mutationFn: start,
    onSuccess(run): void {
      if (!trial) forgetInput();
      cache.setQueryData(["run", run.id], run);
      const top = result.current?.getBoundingClientRect().top;
      // The user has left the page.
      if (top === undefined) return;
      if (!trial) setQuery("run", run.id);
      if (top < 0 || top > innerHeight - 200) result.current?.scrollIntoView();
    },
  });

  function fillInSample(): void {
    setInput(agent.example);
    setEdition(edition + 1);
    starting.reset();
  }

  const tools = (
    <>
      {agent.example != null && (
        <Button kind="quiet" small icon={Sparkles} onClick={fillInSample}>
          Use the sample
        </Button>
      )}
      <SegmentedControl
        name="Edit the input as"
        options={["Form", "JSON"]}
        value={mode}
        onChange={setMode}
      />
    </>
  );
  const cost = trialRun ? (
    `${count(trialRun.remaining, "free run")} left today`
  ) : trial ? (
    "Free, with no account"
  ) : (
    <Price agent={agent} />
  );
  const code = (
    <CodeCard agent={agent.id} input={input ?? agent.example ?? { prompt: "…" }} trial={trial} />
  );
  return (
    <>
      <div className={`split${brand ? "" : " playground"}${runId ? " answered" : ""}`}>
        <Card title="Input" actions={tools}>
          <SchemaForm
            key={edition}
            schema={schema}
            value={input}
            onChange={setInput}
            onSubmit={starting.mutate}
            error={starting.error}
            under={trial ? undefined : "input"}
            asJson={mode === "JSON"}
          >
            <span className="caption">{cost}</span>
            <Button kind="primary" type="submit" icon={Play} busy={starting.isPending}>
              Run
            </Button>
          </SchemaForm>
        </Card>
        <div className="stack" ref={result}>
          {runId ? (
            <LiveResult key={runId} id={runId} trial={trialRun} />
          ) : (
            <Card title="Result">
              <Empty icon={Play} title="Nothing has run yet">
                {brief && !brand
                  ? agent.description
                  : "Fill in the form and press Run. The answer appears here as it is written."}
              </Empty>
            </Card>
          )}
          {brand && trialRun && <KeepGoing />}
        </div>
        {!brand && !(brief && runId) && code}
      </div>
      {children}
      {brand && !brief && <Disclosure name="Use it from your code">{code}</Disclosure>}
    </>
  );
}

function Price({ agent }: { agent: Agent }): ReactNode {
  const { data: account } = useAccount();
  if (!account) return priceOf(agent);
  if (account.unlimited) return "Included in your plan";
  return `${priceOf(agent)}. You have ${number(account.credits.available)}.`;
}

function KeepGoing(): ReactNode {
  const plans = (
    <a className="button primary small" href="#/plans">
      See plans
    </a>
  );
  return <Notice action={plans}>With an account, your results are kept for you.</Notice>;
}

function LiveResult({ id, trial }: { id: string; trial: TrialRun | undefined }): ReactNode {
  const { query, progress } = useLiveRun(id, trial);
  return (
    <Loaded query={query}>
      {(run) => (
        <ResultCard
          run={run}
          progress={progress}
          lost={query.error}
          place={trial ? "trial" : "playground"}
        />
      )}
    </Loaded>
  );
}
