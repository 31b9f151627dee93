// Importing a value from here builds every schema, so Lambda code imports single files instead.

export * from "./account.ts";
export * from "./agent.ts";
export * from "./billing.ts";
export * from "./catalog.ts";
export * from "./error.ts";
export * from "./fields.ts";
export * from "./item.ts";
export * from "./list.ts";
export * from "./run.ts";
export * from "./session.ts";
export * from "./sign-in.ts";
export * from "./stream.ts";
