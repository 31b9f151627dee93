import { type ComponentType, createContext, type ReactNode } from "react";
import type { Schema } from "./schema.ts";

/** What the API said of one field. `param` is a dotted path. */
export interface Fault {
  param: string;
  message: string;
}

export const FormContext = createContext<{ root: Schema; fault?: Fault; unfolded?: string[] }>({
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

/** The fault's path below this one, or `undefined` if it lies elsewhere. */
export function below(fault: Fault | undefined, path: string[]): string[] | undefined {
  const prefix = path.map((step) => `${step}.`).join("");
  if (!fault || !`${fault.param}.`.startsWith(prefix)) return undefined;
  return fault.param.slice(prefix.length).split(".").filter(Boolean);
}
