// How a brand is drawn, for the console and the API reference alike. It imports no schema.
import type { Brand } from "./catalog.ts";

/** A brand's colour on one theme, each as `#rrggbb`. */
export interface Palette {
  /** For links and other text, on the page or on `soft`. */
  text: string;
  /** A tinted background. */
  soft: string;
  /** The background of a button. */
  fill: string;
  /** The text on `fill`. */
  onFill: string;
}

type Rgb = number[];

const WHITE: Rgb = [255, 255, 255];
const BLACK: Rgb = [0, 0, 0];

/** `shaded` is the background on which the theme's text is hardest to read. */
const THEMES = {
  light: { page: WHITE, shaded: [236, 238, 244], ink: BLACK, tint: 0.1 },
  dark: { page: [21, 24, 32], shaded: [36, 40, 52], ink: WHITE, tint: 0.16 },
};

/** WCAG's ratio for text, at level AA. */
const READABLE = 4.5;
/** Enough for a button to stand out from the page. */
const VISIBLE = 1.5;

const DEFAULT_COLOR = "#4f46e5";

/** The colour itself wherever it can be read, and otherwise the nearest shade of it that can. */
export function paletteOf(color: string, theme: "light" | "dark"): Palette {
  const { page, shaded, ink, tint } = THEMES[theme];
  const own = rgbOf(color);
  const soft = mix(page, own, tint);
  const fill = shadeOf(own, ink, [page], VISIBLE);
  return {
    text: hexOf(shadeOf(own, ink, [soft, shaded], READABLE)),
    soft: hexOf(soft),
    fill: hexOf(fill),
    onFill: hexOf(contrast(fill, WHITE) >= READABLE ? WHITE : BLACK),
  };
}

/** The address of the brand's logo. One that has none gets its initial on its colour. */
export function logoOf({ name, logo, color }: Brand): string {
  if (logo) return logo;
  const { fill, onFill } = paletteOf(color ?? DEFAULT_COLOR, "light");
  const initial = /[\p{L}\p{N}]/u.exec(name)?.[0].toUpperCase() ?? "";
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="8" fill="${fill}"/>` +
    `<text x="16" y="22.500" text-anchor="middle" font-family="system-ui, sans-serif" font-size="18" font-weight="700" fill="${onFill}">${initial}</text></svg>`;
  return `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

/** What a content security policy must allow in `img-src` for the logo to load. */
export function logoSourceOf(brand: Brand): string {
  const { protocol, origin } = new URL(logoOf(brand));
  return protocol === "data:" ? protocol : origin;
}

/** The terms, the privacy policy and the contact address, of those that the brand has. */
export function linksOf(brand: Brand): { name: string; href: string }[] {
  return [
    { name: "Terms", href: brand.terms_url ?? "" },
    { name: "Privacy", href: brand.privacy_url ?? "" },
    { name: "Contact", href: brand.support_email ? `mailto:${brand.support_email}` : "" },
  ].filter(({ href }) => /^(https?|mailto):/i.test(href));
}

/** Moves the colour toward `ink` until it has this contrast with each background. */
function shadeOf(color: Rgb, ink: Rgb, backgrounds: Rgb[], ratio: number): Rgb {
  for (let share = 0; share < 1; share += 0.02) {
    const shade = mix(color, ink, share);
    if (backgrounds.every((background) => contrast(shade, background) >= ratio)) return shade;
  }
  return ink;
}

function mix(from: Rgb, to: Rgb, share: number): Rgb {
  return from.map((value, index) => Math.round(value + ((to[index] ?? 0) - value) * share));
}

function contrast(one: Rgb, other: Rgb): number {
  const both = [luminanceOf(one) + 0.05, luminanceOf(other) + 0.05];
  return Math.max(...both) / Math.min(...both);
}

function luminanceOf(color: Rgb): number {
  const [red = 0, green = 0, blue = 0] = color
    .map((value) => value / 255)
    .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function rgbOf(hex: string): Rgb {
  const digits = hex.length === 4 ? hex.replace(/\w/g, "$&$&") : hex;
  return [1, 3, 5].map((at) => Number.parseInt(digits.slice(at, at + 2), 16));
}

function hexOf(color: Rgb): string {
  return `#${color.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}
