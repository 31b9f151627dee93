import type { Agent } from "@faregate/client";
import { type ReactNode, useState } from "react";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { Changes } from "./changes.tsx";
import { Diff } from "./diff.tsx";
import { type Definition, definitionOf, type FieldName, TITLES } from "./fields.ts";
import { merge } from "./merge.ts";

interface Props {
  base: Definition;
  mine: Definition;
  latest: Agent;
  onResolve(merged: Definition, save: boolean): void;
  onClose(): void;
}

export function ConflictDialog({ base, mine, latest, onResolve, onClose }: Props): ReactNode {
  const theirs = definitionOf(latest);
  const { merged, clashes, taken } = merge(base, mine, theirs);
  const [yielded, setYielded] = useState<Partial<Record<FieldName, boolean>>>({});
  const result = {
    ...merged,
    ...Object.fromEntries(
      clashes.filter((name) => yielded[name]).map((name) => [name, theirs[name]]),
    ),
  };
  return (
    <Dialog
      wide
      title={`Version ${latest.version} was saved while you were editing`}
      onClose={onClose}
    >
      <p>
        Your edit is safe.{" "}
        {clashes.length > 0
          ? "Choose what to keep where both changed the same field."
          : "It touches other fields, so both can be kept."}
      </p>
      {clashes.map((name) => (
        <fieldset key={name}>
          <legend className="field-head">{TITLES[name]}</legend>
          <div className="sides">
            {[false, true].map((isTheirs) => (
              <div key={String(isTheirs)} className="side">
                <label className="check">
                  <input
                    type="radio"
                    name={name}
                    checked={(yielded[name] ?? false) === isTheirs}
                    onChange={() => setYielded({ ...yielded, [name]: isTheirs })}
                  />
                  {isTheirs ? `Take version ${latest.version}` : "Keep mine"}
                </label>
                <Diff before={base[name]} after={(isTheirs ? theirs : mine)[name]} />
              </div>
            ))}
          </div>
        </fieldset>
      ))}
      <Changes
        names={taken}
        before={base}
        after={theirs}
        note={`Taken from version ${latest.version}`}
      />
      <div className="form-actions">
        <Button onClick={() => onResolve(result, false)}>Merge and keep editing</Button>
        <Button kind="primary" onClick={() => onResolve(result, true)}>
          Save as version {latest.version + 1}
        </Button>
      </div>
    </Dialog>
  );
}
