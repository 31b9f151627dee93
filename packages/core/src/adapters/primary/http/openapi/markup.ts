import { html } from "hono/html";

/** The result of Hono's `html` tag. It escapes every value that is not itself markup. */
export type Markup = ReturnType<typeof html>;

/** Escaped text, with `code spans` as `<code>`. No other Markdown is rendered. */
export function prose(text = ""): Markup {
  const parts = text.split(/`([^`]+)`/);
  return html`${parts.map((part, index) => (index % 2 ? html`<code>${part}</code>` : part))}`;
}
