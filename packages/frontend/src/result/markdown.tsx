import { ImageOff } from "lucide-react";
import { memo, type ReactNode } from "react";
import ReactMarkdown, { type Components } from "react-markdown";
import remarkGfm from "remark-gfm";
import { ErrorBoundary } from "../ui/error-boundary.tsx";
import { Scroll } from "../ui/scroll.tsx";
import { widthFor } from "./cell-width.ts";
import { OutsideLink } from "./link.tsx";

/** Raw HTML is shown as its text, which is react-markdown's way unless a plugin changes it. */
const components: Components = {
  a: ({ href, children }) => <OutsideLink href={href}>{children}</OutsideLink>,
  // Fetching an image would send its URL, and whatever a model put in it, to another host.
  img: ({ alt }) => (
    <span className="badge neutral">
      <ImageOff />
      Image not loaded{alt && `: ${alt}`}
    </span>
  ),
  input: ({ checked }) => (
    <input type="checkbox" checked={checked} disabled aria-label={checked ? "Done" : "To do"} />
  ),
  // The page itself uses h1 and h2, so the document's headings start at h3.
  h1: ({ children }) => <h3 className="document-title">{children}</h3>,
  h2: ({ children }) => <h3>{children}</h3>,
  h3: ({ children }) => <h4>{children}</h4>,
  pre: ({ children }) => (
    <Scroll className="code">
      <pre>{children}</pre>
    </Scroll>
  ),
  td: ({ style, children }) => (
    <td style={{ ...style, minWidth: widthFor(children) }}>{children}</td>
  ),
  table: ({ children }) => (
    <Scroll className="framed">
      <table>{children}</table>
    </Scroll>
  ),
};

export const Markdown = memo(function Markdown({ text }: { text: string }): ReactNode {
  return (
    <div className="prose">
      {/* Thousands of nested quotes overflow the parser's stack. */}
      <ErrorBoundary fallback={<p className="verbatim">{text}</p>}>
        <ReactMarkdown
          remarkPlugins={[[remarkGfm, { singleTilde: false }]]}
          components={components}
        >
          {text}
        </ReactMarkdown>
      </ErrorBoundary>
    </div>
  );
});
