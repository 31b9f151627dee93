import type { ReactNode } from "react";

interface Props {
  name: string;
  value: string;
  options: [value: string, text: string][];
  onChange(value: string): void;
}

export function Select({ name, value, options, onChange }: Props): ReactNode {
  return (
    <select
      className="compact"
      aria-label={name}
      value={value}
      onChange={(event) => onChange(event.target.value)}
    >
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}
