import { addMonths } from "./stripe-customer.ts";
import { DAY } from "./stripe-fixtures.ts";

export const CREDITS = { starter: 100, professional: 500, agency: 0 };
const GRACE = 7 * DAY;

/** The share of a payment that the operator still has. */
export const kept = ({ refunded = 0, dispute }) =>
  dispute === "needs_response" || dispute === "lost" ? 0 : 1 - refunded;

const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
const roundUp = (credits) => Math.max(Math.ceil(credits - 1e-9), 0);

/**
 * What docs/billing.md promises, for one who sees all that happens as it happens. It knows nothing of
 * events, records or grants. A period is `{start, months, subscription, payments}`. Its first payment
 * is for the period, and any others are for upgrades.
 */
export class Model {
  periods = [];
  packs = [];
  /** The months that have begun. */
  months = [];
  /** What has been added to or taken from the packs' credits. */
  adjustment = 0;

  constructor(clock, prorated) {
    Object.assign(this, { clock, prorated });
  }

  /** Call this after anything has happened, and at every month's end. */
  settle() {
    const now = this.clock.seconds;
    for (const period of this.periods) {
      for (let index = period.begun ?? 0; index < period.months; index++) {
        const [start, end] = [index, index + 1].map((count) => addMonths(period.start, count));
        if (start > now) break;
        this.months.push({ period, start, end, used: 0 });
        period.begun = index + 1;
      }
    }
    for (const month of this.months.filter(({ over }) => over)) {
      // A dispute that is won gives back what was spent and then taken.
      const owed = Math.max(Math.min(this.#worth(month), month.used) - month.paidFor, 0);
      month.paidFor += owed;
      this.adjustment += owed;
    }
    for (const month of this.#running().filter((one) => now >= this.#expiry(one))) {
      const overdrafts = total(this.#running().map((one) => Math.min(this.#left(one), 0)));
      const debt = Math.max(-(this.#lasting() + overdrafts), 0);
      // What is left pays any debt, and what is overspent becomes one.
      const carried = Math.min(this.#left(month), debt);
      this.adjustment += carried;
      month.used += Math.max(carried, 0);
      Object.assign(month, { over: true, paidFor: Math.min(this.#worth(month), month.used) });
    }
  }

  spend(credits) {
    let rest = credits;
    const running = this.#running();
    for (const month of running) {
      const part = month === running.at(-1) ? rest : Math.min(rest, Math.max(this.#left(month), 0));
      month.used += part;
      rest -= part;
    }
    this.adjustment -= rest;
  }

  get available() {
    return this.#lasting() + total(this.#running().map((month) => this.#left(month)));
  }

  /** The dearest plan that is paid for today. */
  get plan() {
    const paid = this.#running().map(({ period: { payments, subscription } }) => {
      const cancelledAt = subscription.cancelledAt ?? 0;
      return payments.findLast((one) => kept(one) > 0 && one.at > cancelledAt)?.plan;
    });
    return Object.keys(CREDITS).findLast((plan) => paid.includes(plan)) ?? null;
  }

  #running() {
    return this.months.filter(({ over }) => !over).sort((a, b) => a.end - b.end);
  }

  #expiry({ period, end }) {
    const { subscription, payments, start, months } = period;
    const awaitsRenewal =
      period === this.periods.at(-1) &&
      end === addMonths(start, months) &&
      !subscription.cancelledAt &&
      !subscription.owing &&
      payments.some((payment) => kept(payment) > 0);
    return awaitsRenewal ? end + GRACE : end;
  }

  #left(month) {
    return this.#worth(month) - month.used;
  }

  #lasting() {
    return this.adjustment + total(this.packs.map((pack) => roundUp(100 * kept(pack))));
  }

  #worth({ period: { payments, subscription, start: periodStart }, start, end }) {
    const afterCancel = start > periodStart && start > (subscription.cancelledAt ?? start);
    if (afterCancel && payments.some((payment) => kept(payment) < 1)) return 0;
    const [first, ...upgrades] = payments;
    const begun = upgrades.filter(({ at }) => at < end);
    if (this.prorated) {
      const added = begun.map((upgrade, index) => {
        const share = (end - Math.max(upgrade.at, start)) / (end - start);
        return (upgrade.credits - payments[index].credits) * share * kept(upgrade);
      });
      return roundUp(first.credits * kept(first) + total(added));
    }
    const replacing = begun.findLastIndex((upgrade) => upgrade.at < start && kept(upgrade) > 0);
    const counted = [first, ...begun].slice(replacing + 1);
    return roundUp(Math.max(...counted.map((payment) => payment.credits * kept(payment))));
  }
}
