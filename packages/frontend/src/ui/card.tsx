import { type ReactNode, useId } from "react";

interface Props {
  title: string;
  badge?: ReactNode;
  actions?: ReactNode;
  /** For a table or a list, which runs to the card's edges. */
  flush?: boolean;
  children: ReactNode;
}

export function Card({ title, badge, actions, flush, children }: Props): ReactNode {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <div className="card-head">
        <div className="row">
          <h2 id={id}>{title}</h2>
          {badge}
        </div>
        {actions && <div className="row">{actions}</div>}
      </div>
      <div className={flush ? "card-flush" : "card-body"}>{children}</div>
    </section>
  );
}
