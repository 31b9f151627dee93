import { Check, Copy as CopyIcon } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { Button } from "./button.tsx";

export function Copy({
  text,
  what,
  bare,
}: {
  text: string;
  what: string;
  bare?: boolean;
}): ReactNode {
  const [outcome, setOutcome] = useState<"Copied" | "Not allowed">();
  useEffect(() => {
    const timer = outcome && setTimeout(() => setOutcome(undefined), 1800);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied");
    } catch {
      setOutcome("Not allowed");
    }
  }

  return (
    <Button
      kind="quiet"
      small
      icon={outcome === "Copied" ? Check : CopyIcon}
      aria-label={`Copy ${what}`}
      onClick={copy}
    >
      <span aria-live="polite" className={bare ? "unseen" : undefined}>
        {outcome ?? "Copy"}
      </span>
    </Button>
  );
}
