import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import { identity, signIn } from "../api/identity.ts";
import { useCatalog } from "../api/queries.ts";
import { linkedKey } from "../app/linked-key.ts";
import { currentLocation, navigate } from "../app/location.ts";
import { useStore } from "../app/store.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Notice } from "../ui/notice.tsx";
import { AuthLayout } from "./auth-layout.tsx";

async function enter(key: string): Promise<void> {
  linkedKey.set(undefined);
  await signIn(key.trim());
  if (currentLocation().path === "/sign-in") navigate("/", { replace: true });
}

export function SignInPage(): ReactNode {
  const { key: current, revoked } = useStore(identity);
  const linked = useStore(linkedKey);
  const { data: catalog } = useCatalog();
  const [typed, setTyped] = useState("");
  const { mutate, error, isPending } = useMutation({ mutationFn: enter });
  // Anyone can send a link. It must not quietly move a signed-in user to the sender's account.
  const mustAsk = linked !== undefined && current !== undefined && linked !== current;

  useEffect(() => {
    if (linked && !mustAsk) mutate(linked);
  }, [linked, mustAsk, mutate]);

  if (mustAsk) {
    const stay = (): void => {
      navigate("/", { replace: true });
      linkedKey.set(undefined);
    };
    return (
      <AuthLayout title="Switch key?">
        <p>
          This link signs in with another key than the one in use. Go on only if you trust where it
          came from.
        </p>
        <div className="form-actions">
          <Button onClick={stay}>Stay</Button>
          <Button kind="primary" onClick={() => mutate(linked)}>
            Switch
          </Button>
        </div>
      </AuthLayout>
    );
  }

  return (
    <AuthLayout title="Sign in">
      {revoked && !error && (
        <Notice tone="warn">Your key is no longer valid, so you were signed out.</Notice>
      )}
      <form
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          mutate(typed);
        }}
      >
        <div className="field">
          <label className="field-head" htmlFor="key">
            API key
          </label>
          <input
            id="key"
            type="password"
            required
            autoComplete="current-password"
            placeholder="fg_…"
            aria-describedby="key-about"
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
          <p id="key-about" className="caption">
            An account's key is kept in this browser until you sign out. The admin key is kept only
            in this tab.
          </p>
        </div>
        {error && <ErrorNotice error={error} />}
        <div className="form-actions">
          <Button kind="primary" type="submit" busy={isPending}>
            Sign in
          </Button>
        </div>
      </form>
      {catalog?.signup && !current && (
        <p className="muted">
          No key yet? <a href="#/sign-up">Create an account</a>
        </p>
      )}
    </AuthLayout>
  );
}
