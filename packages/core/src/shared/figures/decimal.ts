/** An exact decimal number: `units` × 10^-`scale`. All rounding is half away from zero. */
export class Decimal {
  readonly units: bigint;
  readonly scale: number;

  constructor(units: bigint, scale = 0) {
    this.units = scale < 0 ? units * power(-scale) : units;
    this.scale = Math.max(scale, 0);
  }

  /** A number is taken as it was written in JSON, so 0.1 is one tenth. */
  static from(value: number | string): Decimal {
    const match = /^(-?\d+)(?:\.(\d+))?(?:e([+-]?\d{1,3}))?$/i.exec(String(value));
    if (!match) throw new RangeError(`"${value}" is not a decimal number.`);
    const [, whole, fraction = "", exponent = "0"] = match;
    return new Decimal(BigInt(`${whole}${fraction}`), fraction.length - Number(exponent));
  }

  get sign(): number {
    return Math.sign(Number(this.units));
  }

  negated(): Decimal {
    return new Decimal(-this.units, this.scale);
  }

  abs(): Decimal {
    return this.sign < 0 ? this.negated() : this;
  }

  plus(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.round(scale).units + other.round(scale).units, scale);
  }

  minus(other: Decimal): Decimal {
    return this.plus(other.negated());
  }

  times(other: Decimal): Decimal {
    return new Decimal(this.units * other.units, this.scale + other.scale);
  }

  /** `rate` percent of this number. */
  percent(rate: Decimal): Decimal {
    return new Decimal(this.units * rate.units, this.scale + rate.scale + 2);
  }

  /** This number as a percentage of `base`, which must not be zero. */
  asPercentOf(base: Decimal, places: number): Decimal {
    const dividend = this.units * power(base.scale + places + 2);
    return new Decimal(divide(dividend, base.units * power(this.scale)), places);
  }

  /** With exactly this many decimal places. */
  round(places: number): Decimal {
    return new Decimal(divide(this.units * power(places), power(this.scale)), places);
  }

  toNumber(): number {
    return Number(this.toString());
  }

  /** Every place is written, and never an exponent: "-1200.50". */
  toString(): string {
    const digits = String(this.abs().units).padStart(this.scale + 1, "0");
    const point = digits.length - this.scale;
    const fraction = this.scale > 0 ? `.${digits.slice(point)}` : "";
    return `${this.sign < 0 ? "-" : ""}${digits.slice(0, point)}${fraction}`;
  }
}

/** For people to read: "-1,200.50". */
export function grouped(value: number | string): string {
  const text = Decimal.from(value).toString();
  return text.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

function power(exponent: number): bigint {
  return 10n ** BigInt(exponent);
}

function divide(dividend: bigint, divisor: bigint): bigint {
  if (divisor < 0n) return divide(-dividend, -divisor);
  if (dividend < 0n) return -divide(-dividend, divisor);
  return (2n * dividend + divisor) / (2n * divisor);
}
