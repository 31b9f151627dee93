import type { OutputTraits } from "../token-limit.ts";

export interface ClaudeTraits extends OutputTraits {
  signsPrefix: boolean;
}

/** A name with no version in it is taken for a new model, which errs on the safe side. */
export function claudeTraits(name: string): ClaudeTraits {
  const [, major = "9", minor = "0"] =
    /claude-(?:[a-z]+-)?(\d+)(?:[-.](\d)(?!\d))?/.exec(name) ?? [];
  const version = Number(`${major}.${minor}`);
  return {
    // From 5 on they think unasked.
    reasons: version >= 5,
    signsPrefix: version >= 5.1,
    maxOutputTokens: version >= 4.5 ? 64_000 : version >= 3.7 ? 32_000 : 8192,
  };
}
