import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api } from "../api/identity.ts";
import { Button } from "../ui/button.tsx";
import { Card } from "../ui/card.tsx";
import { Confirm } from "../ui/confirm.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Secret } from "../ui/secret.tsx";

export function SigningSecret(): ReactNode {
  const [shown, setShown] = useState(false);
  const [rotating, setRotating] = useState(false);
  const query = useQuery({
    queryKey: ["webhook-secret"],
    queryFn: () => api().webhooks.secret(),
    enabled: shown,
  });
  const actions = (
    <>
      <Button small onClick={() => setShown(!shown)}>
        {shown ? "Hide" : "Reveal"}
      </Button>
      <Button small onClick={() => setRotating(true)}>
        Rotate
      </Button>
    </>
  );
  return (
    <Card title="Webhook signing secret" actions={actions}>
      <p className="muted">Check each delivery against it, with any Standard Webhooks library.</p>
      {shown && (
        <Loaded query={query}>
          {({ secret }) => <Secret secret={secret} what="the secret" />}
        </Loaded>
      )}
      {rotating && (
        <Confirm
          title="Rotate the secret?"
          verb="Rotate"
          act={() =>
            api()
              .webhooks.rotateSecret()
              .then(() => setShown(true))
          }
          onClose={() => setRotating(false)}
        >
          <p>Deliveries are then signed with a new secret, which your receiver will need.</p>
        </Confirm>
      )}
    </Card>
  );
}
