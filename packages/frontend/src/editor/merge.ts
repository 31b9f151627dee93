import { pretty } from "../format/json.ts";
import { type Definition, FIELD_NAMES, type FieldName } from "./fields.ts";

export interface Merge {
  /** The newer saved version, with this user's edits applied. */
  merged: Definition;
  /** Fields that both sides changed to different values. `merged` has this user's. */
  clashes: FieldName[];
  /** Fields that only the newer saved version changed. */
  taken: FieldName[];
}

export function changedFields(before: Definition, after: Definition): FieldName[] {
  return FIELD_NAMES.filter((name) => pretty(before[name]) !== pretty(after[name]));
}

/** A three-way merge, field by field. */
export function merge(base: Definition, mine: Definition, theirs: Definition): Merge {
  const myEdits = changedFields(base, mine);
  const theirEdits = changedFields(base, theirs);
  return {
    merged: { ...theirs, ...Object.fromEntries(myEdits.map((name) => [name, mine[name]])) },
    clashes: changedFields(mine, theirs).filter(
      (name) => myEdits.includes(name) && theirEdits.includes(name),
    ),
    taken: theirEdits.filter((name) => !myEdits.includes(name)),
  };
}
