/** The letters beyond ASCII of each language that is written in windows-1252. */
const ALPHABETS = [
  "àâçéèêëîïôœùûü", // French
  "äöüßé", // German
  "áéíñóúü", // Spanish
  "áàâãçéêíóôõú", // Portuguese
  "àèéìíïòóùúç", // Italian, Catalan
  "åäæøöé", // Nordic
  "éèëïöü", // Dutch
  "áâäçéëíîóôöúüß", // the same bytes in the Central European and Turkish code pages
];

/** What other code pages look like when they are read as windows-1252. */
const GARBLED = [
  /[^\p{ASCII}\u00a0À-ÿŒœ€£¥¢°µ±×§©®™‘’‚“”„«»–—…•·‰²³¼½¾ºª¿¡´]/u, // signs that nobody types
  /[^\p{ASCII}\u00a0]{4}|[À-ÿ]{3}/u, // Cyrillic, Greek, Hebrew, Arabic
  /(?<![A-Za-z])[À-ÿ]{2}(?![A-Za-z])|[¡-¿][°-¿]|[À-ÿ][¡-§°-³¼-¿]|[¥°-¹¼-¾][À-ÿ]/u, // two-byte scripts
  /[ÂÃ][\u00a0-¿]|â€/u, // UTF-8 with a stray byte
  /[a-z][¿¡£¥¼¾][a-z]|[a-z]¿|[³º][a-z]|[a-z]{2}(?<!m|ft)³|œ(?![iu])/u, // Polish
  /[ìù][a-z]|è[aeiou]/u, // Czech
];

/**
 * Where text decoded as windows-1252 stops reading as a Western European language. Any bytes decode
 * in that code page, so only the result can show that it was the wrong one.
 */
export function firstNonWestern(text: string): number | undefined {
  const garbled = GARBLED.map((pattern) => text.search(pattern)).filter((index) => index >= 0);
  if (garbled.length > 0) return Math.min(...garbled);

  for (const word of text.matchAll(/[A-Za-zÀ-ÖØ-ÿŒœ]{1,64}/g)) {
    const accented = word[0].toLowerCase().match(/[^a-z]/g);
    if (accented && !inOneAlphabet(accented)) return word.index;
  }
  return undefined;
}

function inOneAlphabet(letters: string[]): boolean {
  return ALPHABETS.some((alphabet) => letters.every((letter) => alphabet.includes(letter)));
}
