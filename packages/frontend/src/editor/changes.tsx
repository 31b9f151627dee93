import type { ReactNode } from "react";
import { Diff } from "./diff.tsx";
import { type Definition, type FieldName, TITLES } from "./fields.ts";

interface Props {
  names: FieldName[];
  before: Definition;
  after: Definition;
  /** A caption shown beside each field's title. */
  note?: string;
}

export function Changes({ names, before, after, note }: Props): ReactNode {
  return names.map((name) => (
    <div key={name} className="field">
      <h3 className="field-head">
        {TITLES[name]} {note && <span className="caption">{note}</span>}
      </h3>
      <Diff before={before[name]} after={after[name]} />
    </div>
  ));
}
