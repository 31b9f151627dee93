import { dollars, microUsd } from "@faregate/core/domain/spending/ceilings";
import { spendingWarnings } from "@faregate/core/domain/spending/warnings";
import { type OfferCase, worstCase } from "@faregate/core/domain/spending/worst-case";
import type { AgentSettings } from "@faregate/core/domain/stored-agent/stored-agent";

/** The lines that set the most that each agent, plan and pack can cost against what it earns. */
export function worstCaseLines(settings: AgentSettings): string[] {
  const { spending, limits } = settings.config;
  const { agents, plans, packs, trialPerDay } = worstCase(settings);
  const stagePerDay = spending.stagePerDayUsd ? microUsd(spending.stagePerDayUsd) : Infinity;
  const dearestRun = Math.max(0, ...agents.map(({ costs }) => costs));
  const lines = [
    ...columns([
      ["agent", "model", "credits", "earns", "costs at most", "largest input", ""],
      ...agents.map((one) => [
        one.name,
        one.isCostKnown ? one.model : `${one.model} (cost assumed)`,
        one.metered ? `up to ${one.credits}` : String(one.credits),
        dollars(one.earns),
        amount(one.costs),
        one.maxInputBytes < Infinity ? `${Math.floor(one.maxInputBytes / 1000)} KB` : "no limit",
        verdict(one),
      ]),
    ]),
    "",
    ...columns([
      ["offer", "earns", "costs at most", "and unpaid, a day", ""],
      ...plans.map((plan) => offerRow(`a month of ${plan.name}`, plan)),
      ...packs.map((pack) => offerRow(`the ${pack.name} pack`, pack)),
    ]),
    "",
    `A day of the trial: ${trialPerDay === undefined ? "off" : amount(trialPerDay)}. A day of the whole stage: ${amount(stagePerDay)}.`,
    `Runs in flight can pass a day's limit. For one account that is ${limits.openRuns} runs, and at the agents' own ceilings ${amount(limits.openRuns * dearestRun)}.`,
    ...spendingWarnings(settings).map((warning) => `warn  ${warning}`),
  ];
  return ["worst case", ...lines.map((line) => `  ${line}`.trimEnd())];
}

function offerRow(name: string, offer: OfferCase): string[] {
  const { earns, costs, unpaidPerDay } = offer;
  return [name, dollars(earns), amount(costs), amount(unpaidPerDay), verdict(offer)];
}

function verdict({ earns, costs }: { earns: number; costs: number }): string {
  return costs > earns ? "LOSS" : "";
}

function amount(micro: number): string {
  return micro === Infinity ? "no limit" : dollars(micro);
}

function columns(rows: string[][]): string[] {
  const width = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) => row.map((cell, column) => cell.padEnd(width(column))).join("  "));
}
