import type { Access } from "../route.ts";
import type { Document, Operation } from "./types.ts";

export const SECURITY_SCHEMES: Document["components"]["securitySchemes"] = {
  bearer: {
    type: "http",
    scheme: "bearer",
    description: "An account's key, as `Authorization: Bearer <key>`.",
  },
  apiKey: {
    type: "apiKey",
    in: "header",
    name: "x-api-key",
    description: "The same key, as `x-api-key: <key>`.",
  },
  token: {
    type: "apiKey",
    in: "query",
    name: "token",
    description: "A stream token or a trial's token, as `?token=`. It reads one run or session.",
  },
  admin: {
    type: "http",
    scheme: "bearer",
    description: "The operator's admin key, as `Authorization: Bearer <key>`.",
  },
};

export const SECURITY: Record<Access, Operation["security"]> = {
  account: [{ bearer: [] }, { apiKey: [] }],
  reader: [{ bearer: [] }, { apiKey: [] }, { token: [] }],
  admin: [{ admin: [] }],
  anyone: [],
};
