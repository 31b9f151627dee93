export * from "./account.ts";
export * from "./error.ts";
export * from "./fields.ts";
export * from "./item.ts";
export * from "./list.ts";
export * from "./run.ts";
