/** The one table, as both `infra/` and the local stack create it. */
export const tableDefinition = {
  fields: {
    pk: "string",
    sk: "string",
    list1pk: "string",
    list1sk: "string",
    list2pk: "string",
    list2sk: "string",
    duepk: "string",
    duesk: "number",
  },
  primaryIndex: { hashKey: "pk", rangeKey: "sk" },
  // Indexes lag, so nothing is decided on them, and they need hold nothing but keys.
  globalIndexes: {
    list1: { hashKey: "list1pk", rangeKey: "list1sk", projection: "keys-only" },
    list2: { hashKey: "list2pk", rangeKey: "list2sk", projection: "keys-only" },
    due: { hashKey: "duepk", rangeKey: "duesk", projection: "keys-only" },
  },
  ttl: "expires",
} as const;

export type IndexName = keyof typeof tableDefinition.globalIndexes;

/** Written to every item as `v`. A change to any stored shape raises it and adds a migration. */
export const FORMAT_VERSION = 1;
