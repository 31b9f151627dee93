import { type List, listOf, type PageQuery } from "@faregate/metadata/list";
import type * as z from "zod";
import type { ApiKey } from "../../../domain/account/api-key.ts";
import type { Caller } from "../../../domain/account/restriction.ts";
import { pageOf } from "../../../shared/pagination.ts";
import { parseInput } from "../../../shared/validation.ts";
import { readJson } from "./body.ts";

/** Who may call a route, and what its handler then knows of them. */
interface Callers {
  account: { account: Caller };
  /** The account's key, or a token for the one object in the path. */
  reader: { accountId: string };
  admin: object;
  /** There is a key only if the route has `optionalKey`. */
  anyone: { key?: ApiKey };
}

export type Access = keyof Callers;

/** What only the gateway or the socket knows about a request. */
export interface Connection {
  /** The peer that it saw. Unlike `X-Forwarded-For`, a caller cannot choose it. */
  address: string | undefined;
  /** Goes before a path that the caller is to follow: the stage's prefix, or nothing. */
  basePath: string;
}

export interface Incoming extends Connection {
  request: Request;
  url: URL;
  /** A parameter of the route's path. */
  param(name: string): string;
}

export interface RouteDescription<Query = unknown, Body = unknown, Reply = unknown> {
  method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** With parameters as `:id`. */
  path: string;
  summary: string;
  access: Access;
  /** Anyone may call it, but a key that is sent is checked, and given to the handler. */
  optionalKey?: true;
  query?: z.ZodType<Query>;
  body?: z.ZodType<Body>;
  /** Without one, the answer is a 204. */
  reply?: z.ZodType<Reply>;
  /** It answers with server-sent events. */
  streams?: boolean;
  /** 200 unless set. */
  status?: 201 | 202;
  /** Whether it honours `Idempotency-Key`. */
  idempotent?: boolean;
}

type Call<Who extends Access, Query, Body> = Incoming &
  Callers[Who] & {
    query: Query;
    body: Body;
    /** The body before its schema filled in defaults. */
    raw: unknown;
    /** As it was sent. The use case checks it. */
    idempotencyKey: string | undefined;
    /** Headers to add to the reply. */
    headers: Headers;
  };

/** What a handler knows of a request that came with an account's key. */
export type AccountCall<Query = unknown> = Call<"account", Query, unknown>;

interface RouteDefinition<Who extends Access, Query, Body, Reply>
  extends Omit<RouteDescription<Query, Body, Reply>, "method" | "path" | "access"> {
  /** An account's key is needed unless this says otherwise. */
  access?: Who;
  /** For a route that takes more than JSON. Its result is checked against `body`. */
  read?(incoming: Incoming): Promise<unknown>;
  handle(call: Call<Who, Query, Body>): Promise<NoInfer<Reply> | Response>;
}

export interface Route extends RouteDescription {
  serve(incoming: Incoming, caller: Callers[Access]): Promise<Response>;
}

/** One definition checks a route's requests, types its handler and documents it. */
export function route<
  Who extends Access = "account",
  Query = undefined,
  Body = undefined,
  Reply = void,
>(
  method: Route["method"],
  path: string,
  definition: RouteDefinition<Who, Query, Body, Reply>,
): Route {
  const { read, handle, ...description } = definition;
  return {
    method,
    path,
    access: "account",
    ...description,
    async serve(incoming, caller): Promise<Response> {
      const { request, url } = incoming;
      const query =
        description.query && parseInput(description.query, Object.fromEntries(url.searchParams));
      const raw = description.body && (await (read ? read(incoming) : readJson(request)));
      const body = description.body && parseInput(description.body, raw);
      const headers = new Headers();
      const idempotencyKey = request.headers.get("idempotency-key") ?? undefined;
      const checked = { query: query as Query, body: body as Body, raw, idempotencyKey, headers };
      const reply = await handle({ ...incoming, ...(caller as Callers[Who]), ...checked });
      if (reply instanceof Response) return reply;
      if (!description.reply) return new Response(null, { status: 204, headers });
      return Response.json(reply, { status: description.status ?? 200, headers });
    },
  };
}

interface ListDefinition<Who extends Access, Query, Item> {
  summary: string;
  access?: Who;
  query: z.ZodType<Query>;
  item: z.ZodType<Item>;
  /** Gives the page that the query asks for, or every item, of which that page is then taken. */
  list(call: Call<Who, Query, unknown>): Promise<List<NoInfer<Item>> | NoInfer<Item>[]>;
}

/** A GET that answers with one page of a list. */
export function listRoute<
  Query extends PageQuery,
  Item extends { id: string },
  Who extends Access = "account",
>(path: string, { item, list, ...description }: ListDefinition<Who, Query, Item>): Route {
  return route("GET", path, {
    ...description,
    reply: listOf(item),
    async handle(call): Promise<List<Item>> {
      const found = await list(call);
      return Array.isArray(found) ? pageOf(found, call.query) : found;
    },
  });
}
