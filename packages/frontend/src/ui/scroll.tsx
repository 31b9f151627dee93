import type { ReactNode } from "react";

/** Scrolls wide content sideways. It takes focus, so that the keyboard can scroll it too. */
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
