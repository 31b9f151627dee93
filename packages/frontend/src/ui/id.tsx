import type { ReactNode } from "react";
import { shortId } from "../format/words.ts";
import { Copy } from "./copy.tsx";

export function Id({ id }: { id: string }): ReactNode {
  return (
    <span className="id">
      <code title={id}>{shortId(id)}</code>
      <Copy bare text={id} what="the id" />
    </span>
  );
}
