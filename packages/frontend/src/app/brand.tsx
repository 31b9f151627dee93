import type { Catalog } from "@faregate/client";
import { logoOf, logoSourceOf, type Palette, paletteOf } from "@faregate/metadata/brand-look";
import { type ReactNode, useLayoutEffect } from "react";
import { useCatalog } from "../api/queries.ts";
import ownLogo from "./logo.svg";

/** Until the catalog has loaded, nothing says whose site this is. */
export function siteNameOf(catalog: Catalog | undefined): string | undefined {
  return catalog && (catalog.brand?.name ?? "Faregate");
}

function iconOf({ brand }: Catalog): string {
  return brand ? logoOf(brand) : ownLogo;
}

export function Brand(): ReactNode {
  const { data: catalog } = useCatalog();
  return (
    <a className="brand" href="#/">
      {catalog && <img src={iconOf(catalog)} alt="" width={24} height={24} />}
      <span>{siteNameOf(catalog) ?? "Home"}</span>
    </a>
  );
}

const VARIABLES: Record<string, keyof Palette> = {
  "--accent": "text",
  "--accent-soft": "soft",
  "--accent-fill": "fill",
  "--on-accent": "onFill",
};

/** Gives the page the brand's icon and colour, before it is painted. */
export function useBrandLook(catalog: Catalog | undefined): void {
  useLayoutEffect(() => {
    if (!catalog) return;
    const { brand } = catalog;
    allowImagesOnlyFrom(brand ? `'self' ${logoSourceOf(brand)}` : "'self'");
    document.querySelector("link[rel=icon]")?.setAttribute("href", iconOf(catalog));
    if (!brand?.color) return;
    const [light, dark] = [paletteOf(brand.color, "light"), paletteOf(brand.color, "dark")];
    for (const [name, use] of Object.entries(VARIABLES))
      document.documentElement.style.setProperty(name, `light-dark(${light[use]}, ${dark[use]})`);
  }, [catalog]);
}

/**
 * The page is built before anyone knows where the logo is, so its own policy lets any image in. A
 * second policy narrows that, and a browser never lets it be widened again.
 */
function allowImagesOnlyFrom(sources: string): void {
  const policy = document.createElement("meta");
  policy.httpEquiv = "Content-Security-Policy";
  policy.content = `img-src ${sources}`;
  document.head.append(policy);
}
