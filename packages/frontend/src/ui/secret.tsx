import type { ReactNode } from "react";
import { Copy } from "./copy.tsx";

export function Secret({ secret, what }: { secret: string; what: string }): ReactNode {
  return (
    <div className="secret">
      <code>{secret}</code>
      <Copy text={secret} what={what} />
    </div>
  );
}

export function NewKey({ secret }: { secret: string }): ReactNode {
  return (
    <>
      <p>Copy this key now and keep it safe. It is not shown again.</p>
      <Secret secret={secret} what="the key" />
    </>
  );
}
