import { html } from "hono/html";

/** What `html` gives. It escapes every value that is not itself markup. */
export type Markup = ReturnType<typeof html>;

/** Text in which only `code spans` have a meaning. */
export function prose(text = ""): Markup {
  const parts = text.split(/`([^`]+)`/);
  return html`${parts.map((part, index) => (index % 2 ? html`<code>${part}</code>` : part))}`;
}
