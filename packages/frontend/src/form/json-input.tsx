import { type ComponentProps, type ReactNode, useState } from "react";
import { parseJson, pretty } from "../format/json.ts";

interface Props extends Omit<ComponentProps<"textarea">, "value" | "onChange"> {
  value: unknown;
  onChange(value: unknown): void;
}

/** While its text is not JSON, it stops its form from being sent. */
export function JsonInput({ value, onChange, ...rest }: Props): ReactNode {
  const [text, setText] = useState(value === null ? "" : pretty(value));
  const [problem, setProblem] = useState("");

  function change({ target }: { target: HTMLTextAreaElement }): void {
    const parsed = parseJson(target.value);
    const broken = parsed === undefined && target.value.trim() !== "";
    target.setCustomValidity(broken ? "This is not valid JSON." : "");
    setProblem(target.validationMessage);
    setText(target.value);
    if (!broken) onChange(parsed);
  }

  return (
    <>
      <textarea
        {...rest}
        className="mono"
        spellCheck={false}
        placeholder="{ }"
        value={text}
        onChange={change}
        aria-invalid={problem ? true : rest["aria-invalid"]}
      />
      {problem && <p className="field-error">{problem}</p>}
    </>
  );
}
