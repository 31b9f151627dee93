interface Wanted {
  min: number;
  max: number;
  variant: number;
}

const ALPHABET = [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ1234567890-_. /:@+#$%,"];
const TOKEN =
  /\[(?:\\.|[^\]\\])*\]|\\[pP]\{[^}]*\}|\\u\w{4}|\\x\w\w|\\.|\((?:\?(?:[:=!]|<[=!]|<\w+>))?|(?:\{\d+(?:,\d*)?\}|[*+?])\??|./gsu;
const MAX_LENGTH = 1000;

/**
 * A text built from the pattern's first alternatives. Lookarounds and back references are ignored,
 * so it may not match. The whole pattern is never run: a customer may have written one that never ends.
 */
export function matching(pattern: string, fallback: string, wanted: Wanted): string {
  const tokens = pattern.match(TOKEN) ?? [];
  try {
    // Repeats grow until the text is long enough.
    let text = "";
    for (let repeats = 1; repeats <= Math.min(wanted.min + 1, MAX_LENGTH); repeats++) {
      text = sequence([...tokens], repeats, wanted.variant);
      if (text.length >= wanted.min) break;
    }
    if (tokens.at(-1) === "$" || text.length + fallback.length >= wanted.max) return text;
    // The pattern is not anchored at its end, so the placeholder notice can follow.
    return `${text} ${fallback}`;
  } catch {
    return fallback;
  }
}

/** Consumes tokens up to the end of the current group. */
function sequence(tokens: string[], repeats: number, variant: number): string {
  let text = "";
  let chosen: string | undefined;
  for (let token = tokens.shift(); token && token !== ")"; token = tokens.shift()) {
    if (token === "|") {
      chosen ??= text;
      continue;
    }
    const atom = token.startsWith("(") ? sequence(tokens, repeats, variant) : char(token, variant);
    const count = times(tokens, repeats);
    if (!/^\(\?<?[=!]/.test(token)) text = (text + atom.repeat(count)).slice(0, MAX_LENGTH);
  }
  return chosen ?? text;
}

function char(token: string, variant: number): string {
  if (["^", "$", "\\b", "\\B"].includes(token)) return "";
  if (!/^[[\\.]/.test(token)) return token;
  const one = new RegExp(`^${token}$`, /\\p\{/i.test(token) ? "u" : "");
  const fitting = ALPHABET.filter((candidate) => one.test(candidate));
  return fitting[variant % fitting.length] ?? [...token].find((own) => one.test(own)) ?? "";
}

/** Consumes a quantifier, if one is next. */
function times(tokens: string[], repeats: number): number {
  const [found, least, range, most] = /^(?:[*+?]|\{(\d+)(,(\d*))?\})/.exec(tokens[0] ?? "") ?? [];
  if (!found) return 1;
  tokens.shift();
  if (found === "?") return Math.min(repeats - 1, 1);
  if (!least) return repeats;
  const limit = range ? Number(most || Infinity) : Number(least);
  return Math.min(Math.max(Number(least), repeats), limit, MAX_LENGTH);
}
