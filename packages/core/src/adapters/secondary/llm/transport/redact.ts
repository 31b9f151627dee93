const HIDDEN = "[hidden]";
const MAX_LENGTH = 400;
/** A word that shares this many characters in a row with a secret is treated as part of it. */
const MIN_OVERLAP = 8;
const MASK = /[*•…]+|\.{2,}|x{4,}/i;
/** A gateway may quote its own upstream keys and account ids, which are not among our secrets. */
const CREDENTIAL = /\b(sk|gsk|org)[-_][\w*.-]{8,}/;

/** Makes a provider's words fit for a customer: one short line, with no part of any secret. */
export function redact(text: string, secrets: string[]): string {
  const forms = secrets
    .flatMap((secret) => [
      secret,
      secret.replace(/^(Bearer|Basic|Token) +/i, ""),
      encodeURIComponent(secret),
      JSON.stringify(secret).slice(1, -1),
    ])
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
  let clean = text.slice(0, MAX_LENGTH * 10);
  if (forms.length > 0)
    clean = clean.replace(new RegExp(forms.map(patternOf).join("|"), "g"), HIDDEN);
  clean = clean
    .replace(/\/\/[^\s/@]+@/g, "//")
    .replace(/[\w*•….+/=~%-]+/g, (word) => (leaksSecret(word, forms) ? HIDDEN : word))
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
  return clean.length > MAX_LENGTH ? `${clean.slice(0, MAX_LENGTH)}…` : clean;
}

/** A very short value, such as a header's `1`, is hidden only where it stands alone. */
function patternOf(secret: string): string {
  const literal = secret.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return secret.length < 4 ? `(?<!\\w)${literal}(?!\\w)` : literal;
}

function leaksSecret(word: string, secrets: string[]): boolean {
  if (CREDENTIAL.test(word)) return true;
  for (let start = 0; start + MIN_OVERLAP <= word.length; start++) {
    const run = word.slice(start, start + MIN_OVERLAP);
    if (secrets.some((secret) => secret.includes(run))) return true;
  }
  const pieces = word.split(MASK).map((piece) => piece.replace(/^.*=(?=.)|\.$/g, ""));
  const shown = (piece: string): boolean =>
    piece.length > 1 &&
    secrets.some((secret) => secret.startsWith(piece) || secret.endsWith(piece));
  return pieces.length > 1 && pieces.some(shown);
}
