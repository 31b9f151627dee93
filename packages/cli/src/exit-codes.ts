/** The command's exit codes. Users' scripts depend on them, so they never change. */
export const EXIT = {
  ok: 0,
  /** The command did its work, and the result is bad: a failed run, drift, a failed check. */
  badResult: 1,
  /** It could not do its work: wrong usage, no answer, or a refusal. */
  failed: 2,
  needsApproval: 3,
  noCredits: 4,
  interrupted: 130,
} as const;
