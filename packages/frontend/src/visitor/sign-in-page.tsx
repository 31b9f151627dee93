import type { SignedIn } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { KeyRound, Mail } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { identity, signIn } from "../api/identity.ts";
import { useCatalog } from "../api/queries.ts";
import { anonymous, signInWithCode } from "../api/sign-in-key.ts";
import { linkedKey } from "../app/linked-key.ts";
import { currentLocation, navigate, useLocation } from "../app/location.ts";
import { useStore } from "../app/store.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Notice } from "../ui/notice.tsx";
import { Skeleton } from "../ui/skeleton.tsx";
import { AuthLayout } from "./auth-layout.tsx";
import { EmailCodeForm } from "./email-code-form.tsx";

function enter(key: string): Promise<void> {
  linkedKey.set(undefined);
  return signInAndGoOn(() => signIn(key.trim()));
}

export function enterWithCode(reply: SignedIn): Promise<void> {
  return signInAndGoOn(() => signInWithCode(reply));
}

/** Any page but these two asked for the sign-in in place, and then shows itself. */
async function signInAndGoOn(start: () => Promise<void>): Promise<void> {
  // Read first, since the sign-up page redirects as soon as there is an account.
  const { path, query } = currentLocation();
  await start();
  if (path === "/sign-in" || path === "/sign-up") navigate(destinationOf(query), { replace: true });
}

/** Where a link to the sign-in or sign-up page was meant to lead. It is always in the console. */
export function destinationOf(query: URLSearchParams): string {
  const next = query.get("next");
  if (next?.startsWith("/") && !next.startsWith("/sign-")) return next;
  return query.has("plan") ? "/plans" : "/";
}

export function SignInPage(): ReactNode {
  const { key: current, revoked } = useStore(identity);
  const linked = useStore(linkedKey);
  const { query } = useLocation();
  const { data: catalog, isLoading } = useCatalog();
  const [wantsKey, setWantsKey] = useState(false);
  const { mutate, error, isPending, reset } = useMutation({ mutationFn: enter });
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

  // A key from a link that is refused shows its error on the key's form.
  const byEmail = catalog?.email_sign_in && !wantsKey && !error;
  const switchForm = (): void => {
    setWantsKey(Boolean(byEmail));
    reset();
  };
  return (
    <AuthLayout title="Sign in">
      {revoked && !error && (
        <Notice tone="warn">Your key is no longer valid, so you were signed out.</Notice>
      )}
      {isLoading && <Skeleton />}
      {byEmail && <EmailCodeForm auth={anonymous.auth} verb="Sign in" onVerified={enterWithCode} />}
      {!isLoading && !byEmail && (
        <KeyForm
          error={error}
          busy={isPending}
          onSubmit={(key) => {
            setWantsKey(true);
            mutate(key);
          }}
        />
      )}
      {byEmail && catalog.signup && (
        <p className="muted">New here? The same code creates your account.</p>
      )}
      {catalog?.email_sign_in && (
        <div className="row">
          <Button kind="quiet" small icon={byEmail ? KeyRound : Mail} onClick={switchForm}>
            {byEmail ? "Use an API key" : "Use an emailed code"}
          </Button>
        </div>
      )}
      {catalog?.email_sign_in === false && (
        <p className="muted">
          This service sends no mail, so your key is the only way in.{" "}
          {catalog.signup && !current && (
            <>
              No key yet?{" "}
              <a href={`#/sign-up${query.size > 0 ? `?${query}` : ""}`}>Create an account</a>
            </>
          )}
        </p>
      )}
    </AuthLayout>
  );
}

interface KeyFormProps {
  error: Error | null;
  busy: boolean;
  onSubmit(key: string): void;
}

function KeyForm({ error, busy, onSubmit }: KeyFormProps): ReactNode {
  const [typed, setTyped] = useState("");
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        onSubmit(typed);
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
          An account's key is kept in this browser until you sign out. The admin key is kept only in
          this tab.
        </p>
      </div>
      {error && <ErrorNotice error={error} />}
      <div className="form-actions">
        <Button kind="primary" type="submit" busy={busy}>
          Sign in
        </Button>
      </div>
    </form>
  );
}
