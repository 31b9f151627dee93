import type { AriaAttributes, ReactNode } from "react";
import { asText } from "../format/json.ts";
import type { ValueProps } from "./context.ts";
import { JsonInput } from "./json-input.tsx";
import { type Kind, optionsOf, type Schema } from "./schema.ts";

interface Props extends ValueProps {
  kind: Kind;
  attributes: AriaAttributes & { id: string };
}

const INPUT_TYPES: Record<string, string> = {
  email: "email",
  uri: "url",
  date: "date",
  password: "password",
};

/** The input for one plain value. Left empty, it gives `undefined`, and the field is not sent. */
export function Control({ kind, schema, path, value, onChange, attributes }: Props): ReactNode {
  if (kind === "json")
    return <JsonInput {...attributes} rows={4} value={value} onChange={onChange} />;

  if (kind === "choice" || kind === "boolean") {
    const options = kind === "boolean" ? [true, false] : optionsOf(schema);
    return (
      <select
        {...attributes}
        value={options.indexOf(value)}
        onChange={({ target }) => onChange(options[Number(target.value)])}
      >
        <option value={-1}>
          {schema.default == null ? "Not set" : `Default (${optionName(schema.default)})`}
        </option>
        {options.map((option, index) => (
          <option key={asText(option)} value={index}>
            {schema.enumTitles?.[index] ?? optionName(option)}
          </option>
        ))}
      </select>
    );
  }

  const text = value === undefined || value === null ? "" : String(value);
  const shared = {
    ...attributes,
    value: text,
    placeholder: schema.default == null ? undefined : asText(schema.default),
    onChange: ({ target }: { target: { value: string } }): void =>
      onChange(read(kind, target.value)),
  };
  if (kind === "number") return <input {...shared} type="number" step="any" />;
  if (kind === "text" && (text.includes("\n") || (path.length <= 1 && isLong(schema))))
    return (
      <textarea {...shared} className={attributes["aria-required"] ? "tall" : undefined} rows={3} />
    );
  return <input {...shared} type={INPUT_TYPES[schema.format ?? ""] ?? "text"} autoComplete="off" />;
}

function read(kind: Kind, text: string): unknown {
  if (text === "") return undefined;
  if (kind === "number") return Number(text);
  // Only when no digit would be lost: "1.50" stays text.
  const exact = Number.isFinite(Number(text)) && String(Number(text)) === text;
  return kind === "figure" && exact ? Number(text) : text;
}

function isLong({ format, maxLength = Number.POSITIVE_INFINITY }: Schema): boolean {
  return !format && maxLength > 2048;
}

function optionName(option: unknown): string {
  if (typeof option === "boolean") return option ? "Yes" : "No";
  return asText(option);
}
