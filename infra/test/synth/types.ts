/** Replaces text in a source file, for one build only. */
export type Edit = [file: string, from: string, to: string];

export interface Job {
  stage: string;
  /** As `sst secret set` stores them. */
  secrets: Record<string, string>;
  edits?: Edit[];
  /** An author's project. The repository unless set. */
  project?: string;
  /** Added to the repository's own options for the stack. */
  options?: Properties;
  /** The account's quota of Lambda instances, 1,000 unless set. `null` refuses to tell. */
  concurrencyQuota?: number | null;
}

// biome-ignore lint/suspicious/noExplicitAny: each of some forty resource types has its own shape
export type Properties = Record<string, any>;

export interface Resource {
  type: string;
  name: string;
  /** Its inputs, and what AWS would add to them. */
  state: Properties;
  options: { retainOnDelete?: boolean; import?: string; dependsOn: string[]; parents: string[] };
}

export interface Bundle {
  folder: string;
  links: Record<string, Properties>;
  /** The source files in each chunk. */
  chunks: Record<string, string[]>;
}

export interface Graph {
  app: { name: string; stage: string; removal: string; protect: boolean };
  resources: Resource[];
  bundles: Record<string, Bundle>;
  outputs: Properties;
  warnings: string[];
  /** Why the deploy would stop. */
  error?: string;
}
