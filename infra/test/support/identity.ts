import type { Resource } from "../synth/types.ts";

/** The part of a URN by which Pulumi knows a resource. One whose URN changes is replaced. */
export function identityOf({ type, name, options }: Resource): string {
  const parents = options.parents.filter((parent) => parent !== "pulumi:pulumi:Stack").reverse();
  return `${[...parents, type].join("$")}::${withoutRandomParts(name)}`;
}

/** SST ends some names with a random suffix or a hash of one. On AWS they last, but not on mocks. */
export function withoutRandomParts(text: string): string {
  return text
    .replace(/(?<=RunsSubscriber)[A-Z][a-z]{5}/g, "")
    .replace(/(faregate-production-\w+)-[a-z]{8}\b/g, "$1");
}
