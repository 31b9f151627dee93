import { type ReactNode, useState } from "react";
import { isRecord } from "../format/json.ts";
import { Add, Remove } from "./buttons.tsx";
import type { GroupProps } from "./context.ts";

interface Entry {
  id: number;
  name: string;
  value: unknown;
}

/** An object whose keys the user names. The rows are kept here, since two may share a name while typing. */
export function MapFields({ Field, schema, path, value, onChange }: GroupProps): ReactNode {
  const [entries, setEntries] = useState<Entry[]>(() =>
    Object.entries(isRecord(value) ? value : {}).map(([name, one], id) => ({
      id,
      name,
      value: one,
    })),
  );
  const values = typeof schema.additionalProperties === "object" ? schema.additionalProperties : {};

  function update(next: Entry[]): void {
    setEntries(next);
    const filled = next.filter((entry) => entry.name !== "" || entry.value !== undefined);
    onChange(Object.fromEntries(filled.map((entry) => [entry.name, entry.value ?? null])));
  }

  return (
    <div className="entries">
      {entries.map((entry, index) => {
        const repeated =
          entry.name !== "" && entries.findIndex(({ name }) => name === entry.name) < index;
        return (
          <div key={entry.id} className="pair">
            <label className="field">
              <span className="field-head">Name</span>
              <input
                ref={(input) =>
                  input?.setCustomValidity(repeated ? "This name is used twice." : "")
                }
                aria-invalid={repeated}
                value={entry.name}
                onChange={({ target }) =>
                  update(entries.with(index, { ...entry, name: target.value }))
                }
              />
            </label>
            <Field
              name="Value"
              schema={values}
              path={[...path, entry.name]}
              value={entry.value}
              onChange={(next) => update(entries.with(index, { ...entry, value: next }))}
              action={
                <Remove
                  what={entry.name || "this entry"}
                  onClick={() => update(entries.toSpliced(index, 1))}
                />
              }
            />
          </div>
        );
      })}
      <Add
        onClick={() =>
          update([...entries, { id: (entries.at(-1)?.id ?? 0) + 1, name: "", value: undefined }])
        }
      >
        Add an entry
      </Add>
    </div>
  );
}
