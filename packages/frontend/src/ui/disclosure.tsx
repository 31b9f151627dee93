import { ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";

/** For what few people need. Its content is not drawn, or loaded, until it is opened. */
export function Disclosure({ name, children }: { name: string; children: ReactNode }): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <details className="disclosure" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <ChevronRight />
        {name}
      </summary>
      {open && <div className="stack">{children}</div>}
    </details>
  );
}
