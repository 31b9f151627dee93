const whole = new Intl.NumberFormat("en-US", { maximumFractionDigits: 12 });

export function number(value: number): string {
  return whole.format(value);
}

export function count(value: number, noun: string): string {
  return `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function tokensOf(usage: { input_tokens: number; output_tokens: number }): number {
  return usage.input_tokens + usage.output_tokens;
}

/** One run can cost a fraction of a cent, which must not show as nothing. */
export function dollars(value: number): string {
  const maximumFractionDigits = Math.abs(value) < 0.1 ? 4 : 2;
  return value.toLocaleString("en-US", {
    style: "currency",
    currency: "USD",
    maximumFractionDigits,
  });
}

export function bytes(value: number): string {
  if (value < 1024) return `${value} B`;
  return value < 1024 ** 2
    ? `${(value / 1024).toFixed(1)} KB`
    : `${(value / 1024 ** 2).toFixed(1)} MB`;
}
