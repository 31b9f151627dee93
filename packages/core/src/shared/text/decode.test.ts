import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../errors.ts";
import { decodeText } from "./decode.ts";

const text = "Umsatz;12,5 €\nCafé “Süd”;3";
const utf16 = (value: string) => Buffer.from(value, "utf16le");

/** Encodes by looking each character up in the decoder's own table. */
function inCodePage(encoding: string, value: string) {
  const all = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const table = new TextDecoder(encoding).decode(all, { stream: true });
  return Uint8Array.from(value, (character) => table.indexOf(character));
}

describe("decodeText", () => {
  it.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\uFEFF${text}`)],
    ["UTF-16LE with a mark", utf16(`\uFEFF${text}`)],
    ["UTF-16BE with a mark", utf16(`\uFEFF${text}`).swap16()],
    ["UTF-16LE", utf16(text)],
    ["UTF-16BE", utf16(text).swap16()],
    ["windows-1252", inCodePage("windows-1252", text)],
  ])("reads %s undeclared", (_, bytes) => {
    expect(decodeText(bytes)).toBe(text);
  });

  it.each(["Größe in m², 20 °C", "Conversão à vista", "¿Año? Nº 1", "L’été, coût £5k", "Søg på"])(
    "recognises %s as windows-1252",
    (value) => expect(decodeText(inCodePage("windows-1252", value))).toBe(value),
  );

  it.each([
    ["windows-1251", "Выручка"],
    ["windows-1253", "Έσοδα"],
    ["windows-1250", "Sprzedaż"],
    ["windows-1250", "Udział"],
    ["windows-1250", "Příjmy"],
    ["windows-1250", "Počet"],
    ["windows-1254", "Satış"],
    ["macintosh", "Café"],
  ])("reads %s (%s) only when it is declared", (charset, word) => {
    const bytes = inCodePage(charset, `a\n${word}`);
    expect(decodeText(bytes, charset)).toBe(`a\n${word}`);
    expect(() => decodeText(bytes)).toThrow(/line 2.*charset=/);
  });

  it("reads a two-byte code page only when it is declared", () => {
    const bytes = Buffer.from("cad5c8eb", "hex");
    expect(decodeText(bytes, "cp936")).toBe("收入");
    expect(() => decodeText(bytes)).toThrow(/cannot be told/);
  });

  it("trusts a mark over the declared charset", () => {
    expect(decodeText(utf16(`\uFEFF${text}`), "utf-8")).toBe(text);
  });

  it.each([
    [Buffer.from("PK\x03\x04rest"), undefined, /\.xlsx/],
    [Buffer.alloc(64), undefined, /binary/],
    [Buffer.from("a"), "klingon", /"klingon" is not supported/],
    [Buffer.from("a\ncaf\xe9", "latin1"), "utf-8", /marked as utf-8, but line 2/],
    [Buffer.concat([Buffer.from("é "), Buffer.from([0xe9])]), undefined, /not UTF-8/],
  ])("names the cause of refusal %#", (bytes, charset, message) => {
    expect(() => decodeText(bytes, charset)).toThrow(message);
  });

  it("gives text or an InputError for any bytes", () => {
    const property = fc.property(fc.uint8Array(), (bytes) => {
      try {
        decodeText(bytes);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
