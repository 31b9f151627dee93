import type { ReactNode } from "react";
import { Scroll } from "./scroll.tsx";

const TOKENS =
  /("(?:[^"\\\n]|\\.)*"(?::)?|\b(?:import|from|const|new|await|true|false|null|curl)\b)/;
const MAX_COLOURED = 20_000;

export function Code({ text, plain }: { text: string; plain?: boolean }): ReactNode {
  return (
    <Scroll className="code">
      <pre>{plain || text.length > MAX_COLOURED ? text : text.split(TOKENS).map(coloured)}</pre>
    </Scroll>
  );
}

function coloured(part: string, index: number): ReactNode {
  if (index % 2 === 0) return part;
  const kind = part.endsWith(":") ? "name" : part.startsWith('"') ? "string" : "word";
  return (
    <span key={index} className={`token-${kind}`}>
      {part}
    </span>
  );
}
