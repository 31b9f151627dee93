import type { ReactNode } from "react";
import { API_URL } from "../api/identity.ts";
import { useCatalog } from "../api/queries.ts";
import { Brand } from "./brand.tsx";
import { ThemeSwitch } from "./theme.tsx";

export function Topbar(): ReactNode {
  const { data: catalog } = useCatalog();
  // A shop has the reference in its footer, and its name may need the room on a phone.
  const isShop = Boolean(catalog?.brand);
  return (
    <header className="topbar">
      <div>
        <Brand />
        <nav className="row tight" aria-label="Main">
          <a className="button quiet minor" href="#/plans">
            Plans
          </a>
          {!isShop && (
            <a className="button quiet minor" href={`${API_URL}/docs`}>
              API reference
            </a>
          )}
          <ThemeSwitch />
          <a className="button quiet" href="#/sign-in">
            Sign in
          </a>
          {catalog?.signup && (
            <a className={isShop ? "button primary minor" : "button primary"} href="#/sign-up">
              Sign up
            </a>
          )}
        </nav>
      </div>
    </header>
  );
}
