import type { Agent, Catalog, CreateCheckout, Plan, Prices } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { Check } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api, identity } from "../api/identity.ts";
import { useAccount } from "../api/queries.ts";
import { count } from "../format/numbers.ts";
import { label } from "../format/words.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Loaded } from "../ui/loaded.tsx";
import { Notice } from "../ui/notice.tsx";
import { SegmentedControl } from "../ui/segmented-control.tsx";
import { linkToBuy, useChosenOffer } from "./chosen-offer.ts";
import { money, usePrices } from "./prices.ts";
import { runsBought } from "./runs-bought.ts";

const INTERVALS = ["Monthly", "Yearly"] as const;

/** The statuses of a subscription that Stripe will not bill again, which a new checkout may follow. */
const OVER = ["canceled", "incomplete", "incomplete_expired"];

export function PlanCards({ catalog }: { catalog: Catalog }): ReactNode {
  return (
    <Loaded query={usePrices()}>{(prices) => <Offers catalog={catalog} prices={prices} />}</Loaded>
  );
}

function Offers({ catalog, prices }: { catalog: Catalog; prices: Prices }): ReactNode {
  const { plans, packs, billing } = catalog;
  const { currency, trial_days } = prices;
  const [interval, chooseInterval] = useState<(typeof INTERVALS)[number]>("Monthly");
  const { data: account } = useAccount();
  const isSubscribed = Boolean(
    account?.subscription && !OVER.includes(account.subscription.status),
  );
  const trial = trial_days && !account?.subscription ? [`${count(trial_days, "day")} free`] : [];
  const buying = useMutation({
    // A second checkout would be a second subscription. Plans are changed in the portal.
    mutationFn: (offer: CreateCheckout) =>
      offer.plan && isSubscribed ? api().billing.portal() : api().billing.checkout(offer),
    onSuccess: ({ url }) => location.assign(url),
  });
  useChosenOffer(catalog, account !== undefined, buying.mutate);

  function buy(offer: CreateCheckout, text: string): ReactNode {
    if (identity.get().role === "visitor") {
      return (
        <a className="button" href={linkToBuy(offer, catalog)}>
          {text}
        </a>
      );
    }
    const isThis = buying.variables?.plan === offer.plan && buying.variables?.pack === offer.pack;
    return (
      <Button
        disabled={!billing}
        busy={buying.isPending && isThis}
        onClick={() => buying.mutate(offer)}
      >
        {text}
      </Button>
    );
  }

  return (
    <>
      {!billing && (
        <Notice title="Billing is off">
          This service takes no payments yet. Its operator can grant you credits.
        </Notice>
      )}
      {buying.error && <ErrorNotice error={buying.error} />}
      {prices.plans.some(({ year }) => year !== null) && (
        <div className="row">
          <SegmentedControl
            name="Pay"
            options={INTERVALS}
            value={interval}
            onChange={chooseInterval}
          />
        </div>
      )}
      {plans.length > 0 && (
        <ul className="tiles plans">
          {plans.map((plan) => {
            const isCurrent = plan.id === account?.plan;
            const price = prices.plans.find(({ id }) => id === plan.id);
            const yearly = interval === "Yearly" ? (price?.year ?? null) : null;
            const offer: CreateCheckout = {
              plan: plan.id,
              interval: yearly === null ? "month" : "year",
            };
            return (
              <li key={plan.id} className={isCurrent ? "card tile current" : "card tile"}>
                <div className="row">
                  <h3>{plan.name}</h3>
                  {isCurrent && <Badge tone="info">Your plan</Badge>}
                </div>
                <p className="price">
                  <strong>{money(yearly ?? price?.month ?? plan.price_usd, currency)}</strong>{" "}
                  <span className="muted">a {offer.interval}</span>
                </p>
                <ul className="perks">
                  {[...perksOf(plan, catalog), ...trial].map((perk) => (
                    <li key={perk}>
                      <Check />
                      {perk}
                    </li>
                  ))}
                </ul>
                {buy(offer, isCurrent && isSubscribed ? "Manage" : `Choose ${plan.name}`)}
              </li>
            );
          })}
        </ul>
      )}
      <ul className="tiles plans">
        {packs.map(({ id, credits, price_usd }) => {
          const price = prices.packs.find((pack) => pack.id === id)?.price ?? price_usd;
          const runs = runsBought(credits, catalog.agents);
          return (
            <li key={id} className="card tile">
              <div className="tile-foot">
                <div>
                  <h3>{runs ?? count(credits, "credit")}</h3>
                  <p className="muted">
                    {runs
                      ? `${count(credits, "credit")}, one payment`
                      : `One payment, ${money(price / credits, currency)} a credit`}
                  </p>
                </div>
                {buy({ pack: id }, `Buy for ${money(price, currency)}`)}
              </div>
            </li>
          );
        })}
      </ul>
    </>
  );
}

function perksOf(plan: Plan, catalog: Catalog): string[] {
  const includes = (id: string): boolean => plan.agents?.includes(id) ?? true;
  const agents = catalog.agents.filter(({ id }) => includes(id));
  const named = plan.agents ? agents.map(({ id }) => `The ${label(id)} agent`) : ["Every agent"];
  return [
    allowanceOf(plan, agents),
    // With one agent on sale, there is no doubt what the plan is for.
    ...(catalog.agents.length > 1 ? named : []),
    ...(catalog.stored_agents && includes("stored") ? ["Agents of your own"] : []),
  ];
}

function allowanceOf({ credits }: Plan, agents: Agent[]): string {
  if (credits === null) return "Unlimited runs";
  const runs = runsBought(credits, agents);
  return runs
    ? `${runs} a month (${count(credits, "credit")})`
    : `${count(credits, "credit")} a month`;
}
