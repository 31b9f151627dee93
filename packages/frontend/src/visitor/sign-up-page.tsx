import type { SignUp } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { api, signIn } from "../api/identity.ts";
import { useCatalog } from "../api/queries.ts";
import { anonymous } from "../api/sign-in-key.ts";
import { navigate, useLocation } from "../app/location.ts";
import type { Schema } from "../form/schema.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { NewKey } from "../ui/secret.tsx";
import { Skeleton } from "../ui/skeleton.tsx";
import { AuthLayout } from "./auth-layout.tsx";
import { EmailCodeForm } from "./email-code-form.tsx";
import { destinationOf, enterWithCode } from "./sign-in-page.tsx";

const FORM: Schema = {
  properties: {
    name: { type: "string", maxLength: 256 },
    email: { type: "string", format: "email" },
  },
};

export function SignUpPage(): ReactNode {
  const { data: catalog, isLoading } = useCatalog();
  const { query } = useLocation();
  const [value, setValue] = useState<unknown>({});
  const creating = useMutation({ mutationFn: () => api().signUp(value as SignUp) });
  const entering = useMutation({
    mutationFn: signIn,
    onSuccess: () => navigate(destinationOf(query), { replace: true }),
  });

  if (creating.data) {
    const { api_key } = creating.data;
    return (
      <AuthLayout title="Your API key">
        <NewKey secret={api_key} />
        <p className="muted">It is also how you sign in: there is no password.</p>
        {entering.error && <ErrorNotice error={entering.error} />}
        <div className="form-actions">
          <Button
            kind="primary"
            autoFocus
            busy={entering.isPending}
            onClick={() => entering.mutate(api_key)}
          >
            I have saved it
          </Button>
        </div>
      </AuthLayout>
    );
  }

  return (
    <AuthLayout title="Create an account">
      {isLoading ? (
        <Skeleton />
      ) : catalog?.signup === false ? (
        <p>Sign-up is closed. Ask the operator of this service for an account.</p>
      ) : catalog?.email_sign_in ? (
        <EmailCodeForm auth={anonymous.auth} verb="Create account" onVerified={enterWithCode} />
      ) : (
        <SchemaForm
          schema={FORM}
          value={value}
          onChange={setValue}
          onSubmit={creating.mutate}
          error={creating.error}
        >
          <Button kind="primary" type="submit" busy={creating.isPending}>
            Create account
          </Button>
        </SchemaForm>
      )}
      <p className="muted">
        Have an account? <a href={`#/sign-in${query.size > 0 ? `?${query}` : ""}`}>Sign in</a>
      </p>
    </AuthLayout>
  );
}
