import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import type { Schema } from "./schema.ts";
import { SchemaForm } from "./schema-form.tsx";

interface Props<Body, Reply> {
  title: string;
  schema: Schema;
  initial?: Partial<Body>;
  verb: string;
  /** Gets the values unvalidated: the API checks them, and names the invalid field. */
  send(body: Body): Promise<Reply>;
  /** Shown in place of the form. Without it, success closes the dialog. */
  after?(reply: Reply): ReactNode;
  onClose(): void;
}

export function FormDialog<Body, Reply>({
  title,
  schema,
  initial,
  verb,
  send,
  after,
  onClose,
}: Props<Body, Reply>): ReactNode {
  const [value, setValue] = useState<unknown>(initial ?? {});
  const sending = useMutation({
    mutationFn: () => send(value as Body),
    onSuccess: after ? undefined : onClose,
  });
  return (
    <Dialog title={title} onClose={onClose}>
      {sending.isSuccess && after ? (
        <>
          {after(sending.data)}
          <div className="form-actions">
            <Button kind="primary" autoFocus onClick={onClose}>
              Done
            </Button>
          </div>
        </>
      ) : (
        <SchemaForm
          schema={schema}
          value={value}
          onChange={setValue}
          onSubmit={sending.mutate}
          error={sending.error}
        >
          <Button onClick={onClose}>Cancel</Button>
          <Button kind="primary" type="submit" busy={sending.isPending}>
            {verb}
          </Button>
        </SchemaForm>
      )}
    </Dialog>
  );
}
