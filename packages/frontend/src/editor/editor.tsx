import { type Agent, ApiError, type CreateAgent, type Environment } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { cache } from "../api/cache.ts";
import { api } from "../api/identity.ts";
import { useAgents } from "../api/queries.ts";
import { navigate } from "../app/location.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { pretty } from "../format/json.ts";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Code } from "../ui/code.tsx";
import { Copy } from "../ui/copy.tsx";
import { SegmentedControl } from "../ui/segmented-control.tsx";
import { Changes } from "./changes.tsx";
import { ConflictDialog } from "./conflict-dialog.tsx";
import { type Draft, forgetDraft, useDraft } from "./draft.ts";
import { type Definition, definitionOf, editorSchema } from "./fields.ts";
import { changedFields } from "./merge.ts";

/** Returns the saved agent, or the newer version that conflicts with this edit. */
async function save({ base, value }: Draft): Promise<{ saved?: Agent; latest?: Agent }> {
  const fields = value as CreateAgent;
  if (!base) return { saved: await api().agents.create(fields) };
  try {
    return { saved: await api().agents.update(base.id, { ...fields, version: base.version }) };
  } catch (error) {
    if (!(error instanceof ApiError && error.code === "version_conflict")) throw error;
    return { latest: await api().agents.get(base.id) };
  }
}

export function Editor({
  agent,
  environments,
}: {
  agent: Agent | undefined;
  environments: Environment[];
}): ReactNode {
  const [draft, setDraft] = useDraft(agent);
  const [mode, setMode] = useState<"Form" | "JSON">("Form");
  const [edition, setEdition] = useState(0);
  const { data: agents = [] } = useAgents();
  const saving = useMutation({
    mutationFn: save,
    onSuccess({ saved }): void {
      if (!saved) return;
      forgetDraft(agent);
      cache.setQueryData(["agent", saved.id], saved);
      navigate(`/agents/${saved.id}`);
    },
  });
  const latest = saving.data?.latest;
  const before = definitionOf(draft.base);
  const mine = definitionOf(draft.value);
  const body = pretty({ name: "", ...mine });
  const changes = changedFields(before, mine);

  function resolve(value: Definition, andSave: boolean): void {
    const rebased = { base: latest, value };
    setDraft(rebased);
    setEdition(edition + 1);
    if (andSave) saving.mutate(rebased);
    else saving.reset();
  }

  function discard(): void {
    forgetDraft(agent);
    navigate(agent ? `/agents/${agent.id}` : "/agents");
  }

  return (
    <div className="split wide-first">
      <Card
        title="Definition"
        actions={
          <SegmentedControl
            name="Edit the agent as"
            options={["Form", "JSON"]}
            value={mode}
            onChange={setMode}
          />
        }
      >
        <SchemaForm
          key={edition}
          schema={editorSchema(mine, environments, agents)}
          unfolded={["description", "system", "model", "tools"]}
          asJson={mode === "JSON"}
          value={draft.value}
          onChange={(value) => setDraft({ ...draft, value })}
          onSubmit={() => saving.mutate(draft)}
          error={saving.error}
        >
          <Button onClick={discard}>Discard</Button>
          <Button kind="primary" type="submit" busy={saving.isPending}>
            {agent ? "Save" : "Create agent"}
          </Button>
        </SchemaForm>
      </Card>
      {!draft.base && (
        <Card title="The body of POST /v1/agents" actions={<Copy text={body} what="the body" />}>
          <Code text={body} />
        </Card>
      )}
      {draft.base && (
        <Card title={`Changes from version ${draft.base.version}`}>
          {changes.length === 0 && (
            <p className="muted">
              None yet. Saving makes a new version; sessions keep the one that they began with.
            </p>
          )}
          <Changes names={changes} before={before} after={mine} />
        </Card>
      )}
      {latest && (
        <ConflictDialog
          base={before}
          mine={mine}
          latest={latest}
          onResolve={resolve}
          onClose={saving.reset}
        />
      )}
    </div>
  );
}
