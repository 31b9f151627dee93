import { InputError } from "../../shared/errors.ts";
import type { Decimal } from "../../shared/figures/decimal.ts";
import { type Cell, quoted } from "./metric.ts";

type Measured = Cell & { number: Decimal; unit: string | undefined };

/** The one unit of a metric's values. Nothing is converted, so two units are an error. */
export function commonUnit(values: Measured[], declared: string | undefined): string | undefined {
  const first = values.find((value) => value.unit !== undefined);
  if (!first) return declared && /^(percent(age)?|pct)$/i.test(declared) ? "%" : declared;

  const odd = values.find(({ unit, number }) =>
    unit === undefined
      ? first.unit === "%" && mayBeFraction(number)
      : singular(unit) !== singular(first.unit ?? ""),
  );
  if (odd) {
    throw new InputError(
      `${odd.where} has ${quoted(odd.value)} beside ${quoted(first.value)}. Write a metric's values in one unit.`,
    );
  }
  // A unit column can say more than a sign does: CAD, where the figures have "$".
  return first.unit === "%" || first.unit === "s" ? first.unit : (declared ?? first.unit);
}

/** Beside 3%, a bare 4 is 4%, but 0.04 may be either 4% or 0.04%. */
function mayBeFraction(number: Decimal): boolean {
  return !number.eq(0) && Math.abs(number.toNumber()) <= 1;
}

function singular(unit: string): string {
  return unit.replace(/(?<=\p{L}{2})s$/u, "");
}
