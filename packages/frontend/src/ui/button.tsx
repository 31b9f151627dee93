import { LoaderCircle, type LucideIcon } from "lucide-react";
import type { ComponentProps, ReactNode } from "react";

interface Props extends ComponentProps<"button"> {
  kind?: "primary" | "plain" | "quiet" | "danger";
  icon?: LucideIcon;
  small?: boolean;
  /** Unlike `disabled`, it keeps the keyboard's focus. */
  busy?: boolean;
}

export function Button({
  kind = "plain",
  icon: Icon,
  small,
  busy,
  onClick,
  children,
  ...rest
}: Props): ReactNode {
  return (
    <button
      type="button"
      className={`button ${kind}${small ? " small" : ""}`}
      aria-disabled={busy || undefined}
      title={rest["aria-label"]}
      onClick={busy ? (event) => event.preventDefault() : onClick}
      {...rest}
    >
      {busy ? <LoaderCircle className="spin" /> : Icon && <Icon />}
      {children}
    </button>
  );
}
