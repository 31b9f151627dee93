import type { Catalog, CreateCheckout, Plan } from "@faregate/client";
import { useMutation } from "@tanstack/react-query";
import { Check } from "lucide-react";
import type { ReactNode } from "react";
import { api, identity } from "../api/identity.ts";
import { useAccount } from "../api/queries.ts";
import { count, dollars, listPrice } from "../format/numbers.ts";
import { label } from "../format/words.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/error-notice.tsx";
import { Notice } from "../ui/notice.tsx";

export function PlanCards({
  catalog: { plans, packs, billing, signup },
}: {
  catalog: Catalog;
}): ReactNode {
  const { data: account } = useAccount();
  const isSubscribed = Boolean(account?.subscription && account.plan);
  const buying = useMutation({
    // A second checkout would be a second subscription. Plans are changed in the portal.
    mutationFn: (offer: CreateCheckout) =>
      offer.plan && isSubscribed ? api().billing.portal() : api().billing.checkout(offer),
    onSuccess: ({ url }) => location.assign(url),
  });

  function buy(offer: CreateCheckout, text: string): ReactNode {
    if (identity.get().role === "visitor") {
      return (
        <a className="button" href={signup ? "#/sign-up?plan" : "#/sign-in"}>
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
      {plans.length > 0 && (
        <ul className="tiles plans">
          {plans.map((plan) => {
            const isCurrent = plan.id === account?.plan;
            return (
              <li key={plan.id} className={isCurrent ? "card tile current" : "card tile"}>
                <div className="row">
                  <h3>{plan.name}</h3>
                  {isCurrent && <Badge tone="info">Your plan</Badge>}
                </div>
                <p className="price">
                  <strong>{listPrice(plan.price_usd)}</strong>{" "}
                  <span className="muted">a month</span>
                </p>
                <ul className="perks">
                  {perksOf(plan).map((perk) => (
                    <li key={perk}>
                      <Check />
                      {perk}
                    </li>
                  ))}
                </ul>
                {buy(
                  { plan: plan.id },
                  isCurrent && isSubscribed ? "Manage" : `Choose ${plan.name}`,
                )}
              </li>
            );
          })}
        </ul>
      )}
      <ul className="tiles plans">
        {packs.map(({ id, credits, price_usd }) => (
          <li key={id} className="card tile">
            <div className="tile-foot">
              <div>
                <h3>{count(credits, "credit")}</h3>
                <p className="muted">One payment, {dollars(price_usd / credits)} a credit</p>
              </div>
              {buy({ pack: id }, `Buy for ${listPrice(price_usd)}`)}
            </div>
          </li>
        ))}
      </ul>
    </>
  );
}

function perksOf({ credits, agents }: Plan): string[] {
  return [
    credits === null ? "Unlimited runs" : `${count(credits, "credit")} a month`,
    ...(agents?.map((id) =>
      id === "stored" ? "Agents of your own" : `The ${label(id)} agent`,
    ) ?? ["Every built-in agent", "Agents of your own"]),
  ];
}
