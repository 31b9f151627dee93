export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** By nearest rank, so it is always a value that was measured. */
export function percentile(values: number[], percent: number): number {
  const rank = Math.ceil((values.length * percent) / 100);
  return values.toSorted((a, b) => a - b)[rank - 1] ?? Number.NaN;
}

export function median(values: number[]): number {
  return percentile(values, 50);
}
