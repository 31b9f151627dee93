import { type ReactNode, use, useRef, useState } from "react";
import { flushSync } from "react-dom";
import { isRecord } from "../format/json.ts";
import { label } from "../format/words.ts";
import { Add, Remove } from "./buttons.tsx";
import { errorPathBelow, FormContext, type GroupProps } from "./context.ts";
import { type Schema, takesFile, variantsOf } from "./schema.ts";

/** An object's fields. Optional ones that would crowd the form are hidden behind "Add" buttons. */
export function ObjectFields({ Field, schema, path, value, onChange }: GroupProps): ReactNode {
  const { root, fieldError, unfolded } = use(FormContext);
  const [opened, setOpened] = useState<string[]>([]);
  const box = useRef<HTMLDivElement>(null);
  const record = isRecord(value) ? value : {};
  // Show `name` first, wherever the schema lists it.
  const fields = Object.entries(schema.properties ?? {}).sort(
    ([a], [b]) => Number(b === "name") - Number(a === "name"),
  );
  const isRequired = (name: string): boolean => schema.required?.includes(name) ?? false;

  function folds(name: string, field: Schema): boolean {
    if (isRequired(name)) return false;
    if (path.length > 0 && fields.length > 3) return true;
    if (takesFile(field, root)) return false;
    if (unfolded && path.length === 0) return !unfolded.includes(name);
    return variantsOf(field, root).some(({ kind }) =>
      ["object", "list", "map", "json"].includes(kind),
    );
  }

  const isShown = (name: string, field: Schema): boolean =>
    !folds(name, field) ||
    opened.includes(name) ||
    record[name] != null ||
    errorPathBelow(fieldError, path)?.[0] === name;

  function set(name: string, next: unknown): void {
    const { [name]: _, ...others } = record;
    onChange(next === undefined ? others : { ...record, [name]: next });
  }

  function open(name: string): void {
    flushSync(() => setOpened([...opened, name]));
    const position = fields
      .filter((entry) => isShown(...entry) || entry[0] === name)
      .findIndex(([one]) => one === name);
    const added = box.current?.children[position];
    (
      added?.querySelector<HTMLElement>("input:not([type=radio], [type=file]), textarea, select") ??
      added?.querySelector<HTMLElement>("fieldset button")
    )?.focus();
  }

  function close(name: string): void {
    setOpened(opened.filter((other) => other !== name));
    set(name, undefined);
  }

  const folded = fields.filter((entry) => !isShown(...entry));
  return (
    <div ref={box} className={path.length === 0 ? "fields" : "fields nested"}>
      {fields
        .filter((entry) => isShown(...entry))
        .map(([name, field]) => (
          <Field
            key={name}
            name={field.title ?? label(name)}
            required={isRequired(name)}
            schema={field}
            path={[...path, name]}
            value={record[name]}
            onChange={(next) => {
              if (!opened.includes(name)) setOpened([...opened, name]);
              set(name, next);
            }}
            action={
              path.length === 0 &&
              folds(name, field) && <Remove what={label(name)} onClick={() => close(name)} />
            }
          />
        ))}
      {folded.length > 0 && (
        <div className="chips">
          {folded.map(([name, field]) => (
            <Add key={name} onClick={() => open(name)}>
              <span className="unseen">Add </span>
              {field.title ?? label(name)}
            </Add>
          ))}
        </div>
      )}
    </div>
  );
}
