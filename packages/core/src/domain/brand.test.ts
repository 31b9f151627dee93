import { expect, test } from "vitest";
import { showBrand } from "./brand.ts";
import { defineConfig } from "./config.ts";

const brandOf = (brand) => defineConfig({ agents: [], brand }).brand;

test("a brand needs only a name, and a config needs no brand", () => {
  expect(showBrand(brandOf(undefined))).toBeNull();
  expect(showBrand(brandOf({ name: " Tom & <Jerry> " }))).toMatchObject({
    name: "Tom & <Jerry>",
    logo: null,
    terms_url: null,
  });
});

test.each([
  "https://example.com/logo.png",
  "http://127.0.0.1:8000/logo.svg",
  "data:image/svg+xml;base64,PHN2Zy8+",
])("the logo may be %s", (logo) => {
  expect(brandOf({ name: "Shop", logo }).logo).toBe(logo);
});

test.each([
  ["name", " "],
  ["name", "Shop\r\nBcc: someone@example.com"],
  ["logo", "logo.png"],
  ["logo", "data:text/html;base64,PHN2Zy8+"],
  ["color", "red; display: none"],
  ["supportEmail", "help@example.com?body=hello"],
  ["termsUrl", "javascript:alert(1)"],
  ["privacyUrl", "/privacy"],
])("a %s of %j is refused by name", (option, value) => {
  expect(() => brandOf({ name: "Shop", [option]: value })).toThrow(`brand.${option}`);
});
