/** Scripts that put no space between words. Each of their characters counts as one. */
const UNSPACED =
  "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}";
const LETTERS = `(?:(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}])+`;
/** A word, a number, or a thing like an address, without the punctuation around it. */
const WORD = new RegExp(`[${UNSPACED}]|${LETTERS}(?:[@._+/-]+${LETTERS})*`, "gu");
/** So many words in a row, in both texts, are a quotation. */
const QUOTE_WORDS = 3;

/**
 * An error's message without what it quotes from `data`, such as a customer's input, so that it can
 * be logged. Everyday words stay, or a long input would mask every message whole. What goes:
 *
 * - any word of the data that is not a short one in lower-case Latin: a name, a number, an address;
 * - a word or two that are a whole value of the data;
 * - three words in a row that are in the data.
 */
export function maskQuotes(escaped: string, data: unknown): string {
  const message = unescaped(escaped);
  const values = new Set(valuesIn(data).map((value) => wordsIn(value).join(" ").toLowerCase()));
  const text = [...values].join("\n");
  const words = wordsIn(message);

  const quoted = new Set<number>();
  for (const [start, word] of words.entries()) {
    // A part is enough, since messages cut quotations short and join them to other text.
    const parts = word.split(/[@._+/-]/).filter((part) => part.length > 2);
    if ([word, ...parts].some((part) => isTelling(part) && text.includes(part.toLowerCase())))
      quoted.add(start);
    for (let length = 1; length <= QUOTE_WORDS && start + length <= words.length; length++) {
      const phrase = words
        .slice(start, start + length)
        .join(" ")
        .toLowerCase();
      if (length < QUOTE_WORDS ? values.has(phrase) : text.includes(phrase))
        for (let offset = 0; offset < length; offset++) quoted.add(start + offset);
    }
  }
  let index = 0;
  const masked = message.replace(WORD, (word) => (quoted.has(index++) ? "…" : word));
  return masked.replace(/…(?:[\s,]*…)+/g, "…");
}

/** Text without these values, and without anything that has the shape of a credential. */
export function maskSecrets(text: string, secrets: readonly string[]): string {
  return secrets
    .reduce((masked, secret) => masked.replaceAll(secret, "[secret]"), text)
    .replace(/(?<=:\/\/)[^\s/@]+(?=@)/g, "[secret]")
    .replace(
      /(?<=\bBearer |[?&][\w-]{0,30}(?:key|token|secret|signature|password)=)[^\s&"']+/gi,
      "[secret]",
    )
    .replace(/\b(?:sk|rk|fg|gsk|whsec|xox[a-z]|gh[a-z])[-_][\w*+/=-]{8,}/g, "[secret]");
}

/** The values of the variables whose names say that they are secret. */
export function secretsIn(env: Record<string, string | undefined>): string[] {
  return Object.entries(env).flatMap(([name, value = ""]) =>
    /KEY|SECRET|TOKEN$|PASS|CREDENTIAL|HEADERS|DSN/i.test(name) && value.length >= 6 ? value : [],
  );
}

/** Code often quotes a value as JSON, or as part of an address. */
function unescaped(text: string): string {
  return text
    .replace(/\\u([0-9a-f]{4})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))
    .replace(/\\+[nrt]/g, " ")
    .replace(/(?:%[0-9a-f]{2})+/gi, (run) =>
      Buffer.from(run.replaceAll("%", ""), "hex").toString(),
    );
}

function isTelling(word: string): boolean {
  return !/^(?:[a-z]{1,12}|[A-Z][a-z]?|The)$/.test(word);
}

function wordsIn(text: string): string[] {
  return text.match(WORD) ?? [];
}

/** Every text and number in a JSON value. */
function valuesIn(data: unknown): string[] {
  if (typeof data === "string" || typeof data === "number") return [String(data)];
  return typeof data === "object" && data !== null ? Object.values(data).flatMap(valuesIn) : [];
}
