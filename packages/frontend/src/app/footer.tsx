import { linksOf } from "@faregate/metadata/brand-look";
import type { ReactNode } from "react";
import { API_URL } from "../api/identity.ts";
import { useBrand } from "../api/shop.ts";

export function Footer(): ReactNode {
  const brand = useBrand();
  if (!brand) return null;
  return (
    <footer className="footer">
      <span>{brand.name}</span>
      <nav aria-label="About">
        {linksOf(brand).map(({ name, href }) => (
          <a key={name} href={href} target="_blank" rel="noopener noreferrer">
            {name}
          </a>
        ))}
        <a href={`${API_URL}/docs`}>For developers</a>
      </nav>
    </footer>
  );
}
