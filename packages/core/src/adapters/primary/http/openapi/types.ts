import type * as z from "zod";

/** The parts of OpenAPI 3.1 that are written here, and that the reference page reads. */
export interface Document {
  openapi: string;
  info: {
    title: string;
    version: string;
    description: string;
    summary?: string;
    termsOfService?: string;
    contact?: { name: string; email: string };
  };
  tags: { name: string }[];
  paths: Record<string, Record<string, Operation>>;
  components: {
    schemas: Record<string, Schema>;
    responses: Record<string, Reply>;
    securitySchemes: Record<string, Record<string, string>>;
  };
}

export type Schema = z.core.JSONSchema.BaseSchema;

export interface Operation {
  operationId: string;
  summary: string;
  tags: string[];
  security: Record<string, []>[];
  parameters: Parameter[];
  requestBody?: { required: boolean; content: Content };
  responses: Record<string, Reply | { $ref: string }>;
}

export interface Parameter {
  name: string;
  in: "path" | "query" | "header";
  required: boolean;
  description?: string;
  style?: "deepObject";
  explode?: true;
  schema: Schema;
}

/** By media type. `x-events` gives the schema of each server-sent event's data, by its name. */
export type Content = Record<
  string,
  { schema: Schema; example?: unknown; "x-events"?: Record<string, Schema> }
>;

export interface Reply {
  description: string;
  headers?: Record<string, { description: string; schema: Schema }>;
  content?: Content;
}
