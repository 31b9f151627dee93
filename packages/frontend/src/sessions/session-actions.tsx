import type { Session } from "@faregate/client";
import { Archive, Pencil, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { navigate } from "../app/location.ts";
import { FormDialog } from "../form/form-dialog.tsx";
import { Button } from "../ui/button.tsx";
import { Confirm } from "../ui/confirm.tsx";

export function SessionActions({
  session: { id, title, status },
}: {
  session: Session;
}): ReactNode {
  const [dialog, open] = useState<"rename" | "archive" | "delete">();
  const close = (): void => open(undefined);
  return (
    <>
      <Button icon={Pencil} aria-label="Rename" onClick={() => open("rename")} />
      {status === "idle" && (
        <Button icon={Archive} aria-label="Archive" onClick={() => open("archive")} />
      )}
      <Button icon={Trash2} aria-label="Delete" onClick={() => open("delete")} />
      {dialog === "rename" && (
        <FormDialog<{ title: string | null }, Session>
          title="Rename the session"
          verb="Save"
          schema={{
            required: ["title"],
            properties: { title: { type: "string", maxLength: 256 } },
          }}
          initial={{ title }}
          send={(body) => api().sessions.update(id, { title: body.title ?? null })}
          onClose={close}
        />
      )}
      {dialog === "archive" && (
        <Confirm
          title="Archive this session?"
          verb="Archive"
          kind="primary"
          act={() => api().sessions.archive(id)}
          onClose={close}
        >
          <p>It takes no more messages. It can still be read and forked.</p>
        </Confirm>
      )}
      {dialog === "delete" && (
        <Confirm
          title="Delete this session?"
          verb="Delete"
          act={() =>
            api()
              .sessions.delete(id)
              .then(() => navigate("/sessions"))
          }
          onClose={close}
        >
          <p>Its messages and files are erased for good. Its forks keep what they need.</p>
        </Confirm>
      )}
    </>
  );
}
