import { type ComponentType, createContext, type ReactNode } from "react";
import type { Schema } from "./schema.ts";

/** The API's validation error for one field. `param` is a dotted path. */
export interface FieldError {
  param: string;
  message: string;
}

export const FormContext = createContext<{
  root: Schema;
  fieldError?: FieldError;
  unfolded?: string[];
}>({
  root: {},
});

export interface ValueProps {
  schema: Schema;
  path: string[];
  value: unknown;
  onChange(value: unknown): void;
}

export interface FieldProps extends ValueProps {
  name: string;
  required?: boolean;
  action?: ReactNode;
}

/** For an object, a list or a map. */
export interface GroupProps extends ValueProps {
  /** Renders each member. It is passed in because `Field` itself imports the groups. */
  Field: ComponentType<FieldProps>;
}

/** The rest of the error's path below `path`, or `undefined` if the error is elsewhere. */
export function errorPathBelow(
  fieldError: FieldError | undefined,
  path: string[],
): string[] | undefined {
  const prefix = path.map((step) => `${step}.`).join("");
  if (!fieldError || !`${fieldError.param}.`.startsWith(prefix)) return undefined;
  return fieldError.param.slice(prefix.length).split(".").filter(Boolean);
}
