import { type ReactNode, use, useId, useState } from "react";
import { SegmentedControl } from "../ui/segmented-control.tsx";
import { errorPathBelow, type FieldProps, FormContext } from "./context.ts";
import { Control } from "./control.tsx";
import { FilePicker } from "./file-picker.tsx";
import { ListFields } from "./list-fields.tsx";
import { MapFields } from "./map-fields.tsx";
import { ObjectFields } from "./object-fields.tsx";
import { blankOf, fits, takesFile, type Variant, variantNames, variantsOf } from "./schema.ts";

/** Deeper values are entered as JSON. This also ends the recursion of a recursive schema. */
const MAX_NESTING = 6;

const GROUPS = { object: ObjectFields, list: ListFields, map: MapFields };

/** One value of any schema: its label, a switch if it has several shapes, its input and its error. */
export function Field({
  name,
  required,
  action,
  schema,
  path,
  value,
  onChange,
}: FieldProps): ReactNode {
  const { root, fieldError } = use(FormContext);
  const id = useId();
  const [chosen, choose] = useState(0);
  // The value typed for each variant, restored when the user switches back to it.
  const [kept, keep] = useState<Record<number, unknown>>({});
  const variants = variantsOf(path.length > MAX_NESTING ? {} : schema, root);
  const variant = shapeOf(variants, chosen, value);
  const index = variants.indexOf(variant);
  const names = variantNames(variants);
  const about = schema.description ?? variant.schema.description;
  const Group =
    variant.kind === "object" || variant.kind === "list" || variant.kind === "map"
      ? GROUPS[variant.kind]
      : undefined;

  const rest = errorPathBelow(fieldError, path);
  const error =
    rest &&
    !(Group && hasChild(variant, value, rest[0])) &&
    fieldError?.message.replace(`${path.join(".")}: `, "");
  const describedBy =
    [about && `${id}-about`, error && `${id}-error`].filter(Boolean).join(" ") || undefined;

  function switchTo(picked: string): void {
    const next = names.indexOf(picked);
    keep({ ...kept, [index]: value });
    choose(next);
    onChange(kept[next] ?? blankOf(variants[next] ?? variant));
  }

  function change(next: unknown): void {
    choose(Math.max(index, 0));
    onChange(next);
  }

  const inner = { schema: variant.schema, path, value, onChange: change };
  return (
    <div className={`field ${variant.kind}${variants.length > 1 ? " switched" : ""}`}>
      <div className="field-head">
        <label id={`${id}-name`} htmlFor={Group ? undefined : id}>
          {name}
        </label>
        {!required && path.length === 1 && <span className="caption">Optional</span>}
        <div className="row tight push">
          {takesFile(schema, root) && <FilePicker name={name} onText={onChange} />}
          {variants.length > 1 && index >= 0 && (
            <SegmentedControl
              name={`Format of ${name}`}
              options={names}
              value={names[index]}
              onChange={switchTo}
            />
          )}
          {action}
        </div>
      </div>
      {Group ? (
        <fieldset
          key={index}
          aria-labelledby={`${id}-name`}
          aria-describedby={describedBy}
          data-invalid={error ? true : undefined}
          tabIndex={error ? -1 : undefined}
        >
          <Group Field={Field} {...inner} />
        </fieldset>
      ) : (
        <Control
          key={index}
          {...inner}
          kind={variant.kind}
          attributes={{
            id,
            "aria-describedby": describedBy,
            "aria-invalid": Boolean(error),
            "aria-required": required,
          }}
        />
      )}
      {error && (
        <p id={`${id}-error`} className="field-error" role="alert">
          {error}
        </p>
      )}
      {about && (
        <p id={`${id}-about`} className="caption">
          {about}
        </p>
      )}
    </div>
  );
}

/** A value that fits no shape is shown as JSON, so that nothing is sent unseen. */
function shapeOf(variants: [Variant, ...Variant[]], chosen: number, value: unknown): Variant {
  const preferred = variants[chosen] ?? variants[0];
  if (value === undefined || value === null || fits(preferred, value)) return preferred;
  return variants.find((variant) => fits(variant, value)) ?? { kind: "json", schema: {} };
}

function hasChild({ kind, schema }: Variant, value: unknown, step: string | undefined): boolean {
  if (step === undefined || schema.items?.enum) return false;
  return Object.hasOwn((kind === "object" ? schema.properties : value) ?? {}, step);
}
