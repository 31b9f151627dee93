import type { ReactNode } from "react";
import { moment } from "../format/times.ts";

export function Time({ at }: { at: string }): ReactNode {
  return (
    <time dateTime={at} title={at}>
      {moment(at)}
    </time>
  );
}
