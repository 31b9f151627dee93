import type { ReactNode } from "react";

/** What is too wide for a phone scrolls by itself, and the keyboard can reach it to do so. */
export function Scroll({
  className = "",
  children,
}: {
  className?: string;
  children: ReactNode;
}): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: Safari gives a scroller no focus otherwise
    <div className={`scroll ${className}`} tabIndex={0}>
      {children}
    </div>
  );
}
