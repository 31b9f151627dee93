import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { Button } from "../ui/button.tsx";

export function Add({ onClick, children }: { onClick(): void; children: ReactNode }): ReactNode {
  return (
    <button type="button" className="chip" onClick={onClick}>
      <Plus />
      {children}
    </button>
  );
}

export function Remove({ what, onClick }: { what: string; onClick(): void }): ReactNode {
  return <Button kind="quiet" small icon={X} aria-label={`Remove ${what}`} onClick={onClick} />;
}
