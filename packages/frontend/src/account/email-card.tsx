import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { useCatalog } from "../api/queries.ts";
import { signInWithCode } from "../api/sign-in-key.ts";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { EmailCodeForm } from "../visitor/email-code-form.tsx";

/** The address that opens the account, and the way to add or change it. */
export function EmailCard(): ReactNode {
  const enabled = useCatalog().data?.email_sign_in === true;
  const { data, error, refetch } = useQuery({
    queryKey: ["email"],
    queryFn: () => api().auth.email(),
    enabled,
  });
  const [editing, setEditing] = useState(false);
  if (!enabled) return null;

  const verb = data?.email ? "Change email" : "Add email";
  return (
    <Card
      title="Sign-in email"
      actions={
        data && (
          <Button small onClick={() => setEditing(true)}>
            {verb}
          </Button>
        )
      }
    >
      {error && <ErrorNotice error={error} retry={refetch} />}
      {data?.email && (
        <p style={{ overflowWrap: "anywhere" }}>
          Sign-in codes go to <strong>{data.email}</strong>.
        </p>
      )}
      {data?.email === null && (
        <p>No address is verified. Add one, so that you can get back in if you lose your key.</p>
      )}
      {/* A change ends the old sign-ins, so the browser takes the new key, which closes this. */}
      {editing && (
        <Dialog title={verb} onClose={() => setEditing(false)}>
          <EmailCodeForm auth={api().auth} verb="Verify" onVerified={signInWithCode} />
        </Dialog>
      )}
    </Card>
  );
}
