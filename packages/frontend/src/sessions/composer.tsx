import type { Session } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { ArrowUp } from "lucide-react";
import { type KeyboardEvent, type ReactNode, useState } from "react";
import { useIdempotentWrite } from "../api/idempotency.ts";
import { api } from "../api/identity.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";

export function Composer({ session: { id, status } }: { session: Session }): ReactNode {
  const [text, setText] = useState("");
  const once = useIdempotentWrite();
  const sending = useMutation({
    mutationFn: (message: string) => once(message, (key) => api().sessions.send(id, message, key)),
    // Keep anything that the user typed while the message was being sent.
    onSuccess: (_, sent) => setText((now) => (now.startsWith(sent) ? now.slice(sent.length) : now)),
  });
  if (status === "archived" || status === "cancelled")
    return (
      <p className="composer muted">This session is {status}. Fork it at a message to go on.</p>
    );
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
