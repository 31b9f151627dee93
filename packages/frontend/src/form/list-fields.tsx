import { type ReactNode, use, useState } from "react";
import { asText } from "../format/json.ts";
import { Add, Remove } from "./buttons.tsx";
import { FormContext, type GroupProps } from "./context.ts";
import { blankOf, variantsOf } from "./schema.ts";

export function ListFields({ Field, schema, path, value, onChange }: GroupProps): ReactNode {
  const { root } = use(FormContext);
  // Entries are keyed by index, which a removal shifts. Counting removals remounts the inputs.
  const [removals, setRemovals] = useState(0);
  const list: unknown[] = Array.isArray(value) ? value : [];
  const { items = {}, maxItems = Number.POSITIVE_INFINITY } = schema;
  if (items.enum) return <Checklist options={items.enum} list={list} onChange={onChange} />;

  function remove(index: number): void {
    setRemovals(removals + 1);
    onChange(list.toSpliced(index, 1));
  }

  return (
    <div className="entries">
      {list.map((entry, index) => (
        <Field
          key={`${removals}.${index}`}
          name={`Item ${index + 1}`}
          schema={items}
          path={[...path, String(index)]}
          value={entry}
          onChange={(next) => onChange(list.with(index, next))}
          action={<Remove what={`item ${index + 1}`} onClick={() => remove(index)} />}
        />
      ))}
      {list.length < maxItems && (
        <Add onClick={() => onChange([...list, blankOf(variantsOf(items, root)[0])])}>
          Add an item
        </Add>
      )}
    </div>
  );
}

function Checklist({
  options,
  list,
  onChange,
}: {
  options: unknown[];
  list: unknown[];
  onChange(list: unknown[]): void;
}): ReactNode {
  const all = [...new Set([...options, ...list])];
  return (
    <div className="checklist">
      {all.length === 0 && <span className="muted">None is available.</span>}
      {all.map((option) => (
        <label key={asText(option)} className="check">
          <input
            type="checkbox"
            checked={list.includes(option)}
            onChange={({ target }) =>
              onChange(target.checked ? [...list, option] : list.filter((one) => one !== option))
            }
          />
          {asText(option)}
        </label>
      ))}
    </div>
  );
}
