import type { Session } from "@faregate/client";
import { needsMoreThanText } from "@faregate/metadata/input-text";
import { useMutation } from "@tanstack/react-query";
import { ArrowUp } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useState } from "react";
import { useIdempotentWrite } from "../api/idempotency.ts";
import { api } from "../api/identity.ts";
import { useAgents } from "../api/queries.ts";
import type { Schema } from "../form/schema.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";

export function Composer({ session }: { session: Session }): ReactNode {
  const { status, agent_id } = session;
  const schema = useAgents().data?.find(({ id }) => id === agent_id)?.input_schema;
  if (status === "archived" || status === "cancelled")
    return (
      <p className="composer muted">This session is {status}. Fork it at a message to go on.</p>
    );
  return schema && needsMoreThanText(schema) ? (
    <FormComposer session={session} schema={schema} />
  ) : (
    <TextComposer session={session} />
  );
}

/** For an agent that requires several fields. They stay filled in, as most change little. */
function FormComposer({ session, schema }: { session: Session; schema: Schema }): ReactNode {
  const [input, setInput] = useState<unknown>();
  const once = useIdempotentWrite();
  const turn = { session_id: session.id, input: input ?? {} };
  const sending = useMutation({
    mutationFn: () => once(turn, (key) => api().runs.create(turn, key)),
  });
  return (
    <div className="composer">
      <SchemaForm
        schema={schema}
        value={input}
        onChange={setInput}
        onSubmit={sending.mutate}
        error={sending.error}
        under="input"
        unfolded={[]}
      >
        <Button
          kind="primary"
          type="submit"
          icon={ArrowUp}
          busy={sending.isPending}
          disabled={session.status !== "idle"}
        >
          Send
        </Button>
      </SchemaForm>
    </div>
  );
}

function TextComposer({ session: { id, status } }: { session: Session }): ReactNode {
  const [text, setText] = useState("");
  const once = useIdempotentWrite();
  const sending = useMutation({
    mutationFn: (message: string) => once(message, (key) => api().sessions.send(id, message, key)),
    // Keep anything that the user typed while the message was being sent.
    onSuccess: (_, sent) => setText((now) => (now.startsWith(sent) ? now.slice(sent.length) : now)),
  });
  const canSend = status === "idle" && text.trim() !== "";

  function send(event: { preventDefault(): void }): void {
    event.preventDefault();
    if (canSend && !sending.isPending) sending.mutate(text);
  }

  function sendOnEnter(event: KeyboardEvent): void {
    // While an input method (IME) is composing, Enter confirms a word and must not send.
    if (event.key === "Enter" && !event.shiftKey && !event.nativeEvent.isComposing) send(event);
  }

  return (
    <form className="composer" onSubmit={send}>
      {sending.error && <ErrorNotice error={sending.error} />}
      <div className="row">
        <textarea
          rows={1}
          aria-label="Message"
          placeholder="Write a message"
          value={text}
          onChange={({ target }) => setText(target.value)}
          onKeyDown={sendOnEnter}
        />
        <Button
          kind="primary"
          type="submit"
          icon={ArrowUp}
          busy={sending.isPending}
          disabled={!canSend}
        >
          Send
        </Button>
      </div>
    </form>
  );
}
