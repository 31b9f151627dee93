import type { Faregate, SignedIn } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useId, useState } from "react";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";

interface Props {
  /** Of a client with no key to sign in, or of the account's client to verify its address. */
  auth: Faregate["auth"];
  /** On the button that submits the code. */
  verb: string;
  onVerified(reply: SignedIn): Promise<void>;
}

/** Asks for an email address, and then for the code that was mailed to it. */
export function EmailCodeForm({ auth, verb, onVerified }: Props): ReactNode {
  const id = useId();
  const [email, setEmail] = useState("");
  const [code, setCode] = useState("");
  const [sent, setSent] = useState<{ challenge: string; again: boolean }>();
  const verifying = useMutation({
    mutationFn: async (challenge: string) => onVerified(await auth.verify({ challenge, code })),
  });
  const sending = useMutation({
    mutationFn: () => auth.sendCode(email),
    onMutate: () => verifying.reset(),
    onSuccess({ challenge }): void {
      setSent({ challenge, again: sent !== undefined });
      setCode("");
    },
  });
  const error = verifying.error ?? sending.error;

  if (!sent) {
    return (
      <form
        key="email"
        className="stack"
        onSubmit={(event) => {
          event.preventDefault();
          if (!sending.isPending) sending.mutate();
        }}
      >
        <div className="field">
          <label className="field-head" htmlFor={id}>
            Email
          </label>
          <input
            id={id}
            type="email"
            required
            maxLength={254}
            autoComplete="email"
            aria-describedby={`${id}-about`}
            value={email}
            onChange={({ target }) => setEmail(target.value)}
          />
          <p id={`${id}-about`} className="caption">
            We will mail you a code. There is no password.
          </p>
        </div>
        {error && <ErrorNotice error={error} />}
        <div className="form-actions">
          <Button kind="primary" type="submit" busy={sending.isPending}>
            Send code
          </Button>
        </div>
      </form>
    );
  }

  const startOver = (): void => {
    setSent(undefined);
    sending.reset();
    verifying.reset();
  };
  return (
    <form
      key="code"
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        if (!verifying.isPending) verifying.mutate(sent.challenge);
      }}
    >
      <p id={`${id}-about`} role="status" style={{ overflowWrap: "anywhere" }}>
        We sent {sent.again ? "a new" : "a"} code to <strong>{email}</strong>.
      </p>
      <div className="field">
        <label className="field-head" htmlFor={id}>
          Code
        </label>
        <input
          key={sent.challenge}
          id={id}
          type="text"
          required
          // biome-ignore lint/a11y/noAutofocus: it replaces the form that had the focus.
          autoFocus
          inputMode="numeric"
          autoComplete="one-time-code"
          pattern="[0-9]{6}"
          title="Six digits"
          aria-describedby={`${id}-about`}
          value={code}
          onChange={({ target }) => setCode(target.value.replace(/\D/g, "").slice(0, 6))}
        />
      </div>
      {error && <ErrorNotice error={error} />}
      <div className="form-actions">
        <Button kind="primary" type="submit" busy={verifying.isPending}>
          {verb}
        </Button>
      </div>
      <div className="row">
        <Button small busy={sending.isPending} onClick={() => sending.mutate()}>
          Send a new code
        </Button>
        <Button small onClick={startOver}>
          Change address
        </Button>
      </div>
    </form>
  );
}
