import { type ReactNode, useEffect, useRef } from "react";
import { identity } from "../api/identity.ts";
import { useCatalog } from "../api/queries.ts";
import { ErrorBoundary } from "../ui/error-boundary.tsx";
import { Notice } from "../ui/notice.tsx";
import { useBrandLook } from "./brand.tsx";
import { Footer } from "./footer.tsx";
import { useLocation } from "./location.ts";
import { pageAt } from "./routes.tsx";
import { Sidebar } from "./sidebar.tsx";
import { useStore } from "./store.ts";
import { Topbar } from "./topbar.tsx";

export function App(): ReactNode {
  const { role, key } = useStore(identity);
  const { path } = useLocation();
  const { data: catalog, isFetched } = useCatalog();
  useBrandLook(catalog);
  const main = useRef<HTMLElement>(null);
  const shown = useRef(path);

  // After navigation, act like a page load: scroll to the top and focus the content.
  useEffect(() => {
    if (shown.current === path) return;
    shown.current = path;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);

  // The catalog says whose shop this is, and a buyer must not see another name first.
  if (!isFetched) return null;

  const broken = (
    <Notice tone="bad" title="This page could not be shown">
      Load it again, or go to another.
    </Notice>
  );
  return (
    <div key={key} className={role === "visitor" ? "shell public" : "shell"}>
      <button type="button" className="button skip" onClick={() => main.current?.focus()}>
        Skip to content
      </button>
      {role === "visitor" ? <Topbar /> : <Sidebar role={role} path={path} />}
      <div className="content">
        <OfflineBanner />
        <main ref={main} tabIndex={-1}>
          <ErrorBoundary key={path} fallback={broken}>
            {pageAt(path, role)}
          </ErrorBoundary>
        </main>
        <Footer />
      </div>
    </div>
  );
}

function OfflineBanner(): ReactNode {
  if (useCatalog().data?.model !== "offline") return null;
  return (
    <aside className="banner" aria-label="Offline model">
      <strong>No language model is connected.</strong> Answers are placeholders. Put{" "}
      <code>ANTHROPIC_API_KEY</code> or <code>OPENAI_API_KEY</code> in <code>.env</code> and start
      again.
    </aside>
  );
}
