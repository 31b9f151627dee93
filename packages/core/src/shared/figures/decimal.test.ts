import fc from "fast-check";
import { expect, it } from "vitest";
import { Decimal, grouped } from "./decimal.ts";

it("adds and multiplies without binary error", () => {
  expect(new Decimal(0.1).plus(new Decimal(0.2)).toString()).toBe("0.3");
  expect(new Decimal(1.1).times(new Decimal(1.1)).toString()).toBe("1.21");
});

it.each([
  [1.005, 2, "1.01"],
  [-1.005, 2, "-1.01"],
  [2.5, 0, "3"],
  [-0.004, 2, "0.00"],
  [1e21, 1, "1000000000000000000000.0"],
])("rounds %d to %d places as %s", (value, places, text) => {
  expect(new Decimal(value).round(places).toFixed(places)).toBe(text);
});

it("gives back every finite number", () => {
  const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
  fc.assert(
    fc.property(finite, (value) => new Decimal(value).toNumber() === value),
    { seed: 1 },
  );
});

it("groups only the whole part", () => {
  expect(grouped("-1234567.12345")).toBe("-1,234,567.12345");
});

it("keeps trailing zeros, and writes no exponent and no negative zero", () => {
  expect(["1200.50", 1e-7, "-0.00"].map(grouped)).toEqual(["1,200.50", "0.0000001", "0.00"]);
});
