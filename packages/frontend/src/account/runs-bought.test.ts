import { expect, it } from "vitest";
import { runsBought } from "./runs-bought.ts";

const flat = (credits) => ({ price: { metered: false, credits } });
const metered = (credits) => ({ price: { metered: true, credits } });

it.each([
  [25, [flat(2)], "12 runs"],
  [3, [flat(3), flat(0)], "1 run"],
  [5000, [flat(1), flat(5)], "1,000 to 5,000 runs"],
  [4, [flat(1), flat(5)], "Up to 4 runs"],
  [25, [flat(1), metered(10)], "At least 2 runs"],
  [5, [metered(10)], undefined],
  [4, [flat(5)], undefined],
  [25, [flat(0)], undefined],
  [25, [], undefined],
])("says what %i credits buy of %j", (credits, agents, said) => {
  expect(runsBought(credits, agents)).toBe(said);
});
