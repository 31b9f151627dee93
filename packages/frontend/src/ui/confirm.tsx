import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Button } from "./button.tsx";
import { Dialog } from "./dialog.tsx";
import { ErrorNotice } from "./error-notice.tsx";

interface Props {
  title: string;
  verb: string;
  kind?: "danger" | "primary";
  act(): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

export function Confirm({
  title,
  verb,
  kind = "danger",
  act,
  onClose,
  children,
}: Props): ReactNode {
  const acting = useMutation({ mutationFn: act, onSuccess: onClose });
  return (
    <Dialog title={title} onClose={onClose}>
      {children}
      {acting.error && <ErrorNotice error={acting.error} />}
      <div className="form-actions">
        <Button onClick={onClose}>Cancel</Button>
        <Button kind={kind} busy={acting.isPending} onClick={() => acting.mutate()}>
          {verb}
        </Button>
      </div>
    </Dialog>
  );
}
