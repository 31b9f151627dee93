import { expect, it } from "vitest";
import { linksOf, logoOf, paletteOf } from "./brand-look.ts";

function contrast(...colors) {
  const [dark, light] = colors
    .map((hex) =>
      [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
        const value = Number(`0x${hex.slice(1 + 2 * index, 3 + 2 * index)}`) / 255;
        return sum + weight * (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
      }, 0.05),
    )
    .sort((one, other) => one - other);
  return light / dark;
}

const BACKGROUNDS = { light: ["#ffffff", "#f4f5f8"], dark: ["#0d0f14", "#1c202a"] };

it.each(["light", "dark"])("makes every three-digit colour readable on the %s theme", (theme) => {
  const unreadable = Array.from(
    { length: 4096 },
    (_, n) => `#${n.toString(16).padStart(3, "0")}`,
  ).filter((color) => {
    const { text, soft, fill, onFill } = paletteOf(color, theme);
    const pairs = [[onFill, fill], ...[soft, ...BACKGROUNDS[theme]].map((one) => [text, one])];
    return !pairs.every((pair) => contrast(...pair) >= 4.5);
  });
  expect(unreadable).toEqual([]);
});

it("leaves a colour as it is where it can be read", () => {
  expect(paletteOf("#0F766E", "light")).toMatchObject({ text: "#0f766e", fill: "#0f766e" });
  expect(paletteOf("#fc0", "dark")).toMatchObject({ fill: "#ffcc00", onFill: "#000000" });
});

it("draws an initial from a letter of the name, never from markup", () => {
  expect(decodeURIComponent(logoOf({ name: "<é & co>" }))).toContain(">É</text>");
});

it("links only to the web and to mail", () => {
  expect(linksOf({ terms_url: "javascript:alert(1)", support_email: "a@example.com" })).toEqual([
    { name: "Contact", href: "mailto:a@example.com" },
  ]);
});
