import { type KeyboardEvent, type ReactNode, useEffect, useRef } from "react";
import { fieldErrorOf } from "../api/errors.ts";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { FormContext } from "./context.ts";
import { Field } from "./field.tsx";
import { JsonInput } from "./json-input.tsx";
import { ObjectFields } from "./object-fields.tsx";
import { type Schema, variantsOf } from "./schema.ts";

interface Props {
  schema: Schema;
  value: unknown;
  onChange(value: unknown): void;
  onSubmit(): void;
  /** Shown at the field that it names, or else above the buttons. */
  error: Error | null;
  /** The field of the request that holds the value, if it is not the whole request. */
  under?: string;
  asJson?: boolean;
  /** The optional fields to show from the start. Those that hold plain values, unless set. */
  unfolded?: string[];
  children: ReactNode;
}

export function SchemaForm({
  schema,
  value,
  onChange,
  onSubmit,
  error,
  under,
  asJson,
  unfolded,
  children,
}: Props): ReactNode {
  const form = useRef<HTMLFormElement>(null);
  const [shape, otherShape] = variantsOf(schema, schema);
  const isObject = shape.kind === "object" && !otherShape;
  const named = fieldErrorOf(error, under);
  const hasField =
    !isObject || Object.hasOwn(shape.schema.properties ?? {}, named?.param.split(".")[0] ?? "");
  const fieldError = hasField && !asJson ? named : undefined;

  useEffect(() => {
    if (error)
      form.current?.querySelector<HTMLElement>("[aria-invalid=true], [data-invalid]")?.focus();
  }, [error]);

  function sendOnShortcut({ key, metaKey, ctrlKey }: KeyboardEvent): void {
    if (key === "Enter" && (metaKey || ctrlKey))
      form.current?.querySelector<HTMLElement>("[type=submit]")?.click();
  }

  function fields(): ReactNode {
    const shared = { path: [], value, onChange };
    if (asJson)
      return (
        <JsonInput
          aria-label="The whole form as JSON"
          rows={12}
          value={value}
          onChange={onChange}
        />
      );
    return isObject ? (
      <ObjectFields Field={Field} schema={shape.schema} {...shared} />
    ) : (
      <Field name="Input" required schema={schema} {...shared} />
    );
  }

  return (
    <form
      ref={form}
      className="stack"
      onKeyDown={sendOnShortcut}
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit();
      }}
    >
      <FormContext value={{ root: schema, fieldError, unfolded }}>{fields()}</FormContext>
      {error && !fieldError && <ErrorNotice error={error} />}
      <div className="form-actions">{children}</div>
    </form>
  );
}
