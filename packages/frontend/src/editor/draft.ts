import type { Agent } from "@faregate/client";
import { useEffect, useState } from "react";
import { identity } from "../api/identity.ts";
import { definitionOf } from "./fields.ts";
import { changedFields } from "./merge.ts";

export interface Draft {
  /** The version that the edit began from. A new agent has none. */
  base: Agent | undefined;
  value: unknown;
}

/** In memory only, since a draft may hold a server's token. */
const unsaved = new Map<string | undefined, Draft>();
identity.subscribe(() => unsaved.clear());

function isEdited({ base, value }: Draft): boolean {
  return changedFields(definitionOf(base), definitionOf(value)).length > 0;
}

export function forgetDraft(agent: Agent | undefined): void {
  unsaved.delete(agent?.id);
}

/** Keeps unsaved edits across navigation, and warns before the tab is closed with any. */
export function useDraft(agent: Agent | undefined): [Draft, (draft: Draft) => void] {
  const [draft, setDraft] = useState(
    unsaved.get(agent?.id) ?? { base: agent, value: definitionOf(agent) },
  );
  const edited = isEdited(draft);

  useEffect(() => {
    const warn = (event: Event): void => event.preventDefault();
    if (edited) addEventListener("beforeunload", warn);
    return () => removeEventListener("beforeunload", warn);
  }, [edited]);

  function change(next: Draft): void {
    if (isEdited(next)) unsaved.set(agent?.id, next);
    else forgetDraft(agent);
    setDraft(next);
  }

  return [draft, change];
}
