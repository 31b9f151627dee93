import type { ReactNode } from "react";

/** Only an absolute web or mail address. A relative one could reach the console's own routes. */
export function safeUrl(text: string | undefined): URL | undefined {
  if (!text || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  const isOurs = url.origin === location.origin;
  return !isOurs && ["http:", "https:", "mailto:"].includes(url.protocol) ? url : undefined;
}

/** A link that a model or a customer wrote. */
export function OutsideLink({
  href,
  children,
}: {
  href?: string;
  children?: ReactNode;
}): ReactNode {
  const url = safeUrl(href);
  if (!url) return <span>{children}</span>;
  return (
    <a href={url.href} title={url.href} target="_blank" rel="noopener noreferrer nofollow">
      {children}
    </a>
  );
}
