import { type ReactNode, useId } from "react";

interface Props<Option extends string> {
  name: string;
  options: readonly Option[];
  value: Option | undefined;
  onChange(value: NoInfer<Option>): void;
}

/** Radio buttons underneath, so the arrow keys work. */
export function SegmentedControl<Option extends string>({
  name,
  options,
  value,
  onChange,
}: Props<Option>): ReactNode {
  const group = useId();
  return (
    <div className="segments" role="radiogroup" aria-label={name}>
      {options.map((option) => (
        <label key={option}>
          <input
            type="radio"
            name={group}
            checked={option === value}
            onChange={() => onChange(option)}
          />
          <span>{option}</span>
        </label>
      ))}
    </div>
  );
}
