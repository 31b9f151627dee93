import { ChevronLeft } from "lucide-react";
import { type ReactNode, useEffect } from "react";
import { useCatalog } from "../api/queries.ts";
import { siteNameOf } from "../app/brand.tsx";

interface Props {
  title: string;
  about?: ReactNode;
  back?: { href: string; name: string };
  badge?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function useTitle(title: string | null): void {
  const site = siteNameOf(useCatalog().data);
  useEffect(() => {
    document.title = [...new Set([title, site])].filter(Boolean).join(" · ");
  }, [title, site]);
}

export function Page({ title, about, back, badge, actions, children }: Props): ReactNode {
  useTitle(title);
  return (
    <div className="page">
      <header className="page-head">
        <div className="page-title">
          {back && (
            <a className="back" href={back.href}>
              <ChevronLeft />
              {back.name}
            </a>
          )}
          <div className="row">
            <h1>{title}</h1>
            {badge}
          </div>
          {about && <div className="muted">{about}</div>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}
