import type { Resource } from "../synth/types.ts";

/** The part of a URN by which Pulumi knows a resource. One whose URN changes is replaced. */
export function identityOf({ type, name, options }: Resource): string {
  const parents = options.parents.filter((parent) => parent !== "pulumi:pulumi:Stack").reverse();
  // SST ends this name with a hash of the queue's ARN, which lasts on AWS but is random in each synthesis.
  const stable = name.replace(/(?<=^RunsSubscriber)[A-Z][a-z]{5}/, "");
  return `${[...parents, type].join("$")}::${stable}`;
}
