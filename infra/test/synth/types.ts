/** Replaces text in a source file, for one build only. */
export type Edit = [file: string, from: string, to: string];

export interface Job {
  stage: string;
  /** As `sst secret set` stores them. */
  secrets: Record<string, string>;
  edits?: Edit[];
  /** Whether the project has a console. */
  console?: boolean;
}

// biome-ignore lint/suspicious/noExplicitAny: each of some forty resource types has its own shape
export type Properties = Record<string, any>;

export interface Resource {
  type: string;
  name: string;
  /** Its inputs, and what AWS would add to them. */
  state: Properties;
  options: { retainOnDelete?: boolean; import?: string; dependsOn: string[] };
}

export interface Bundle {
  folder: string;
  links: Record<string, Properties>;
  /** The function's `nodejs` options, which it was built with. */
  properties: { splitting?: boolean; minify?: boolean; esbuild?: { keepNames?: boolean } };
  /** The source files in each chunk. */
  chunks: Record<string, string[]>;
}

export interface Graph {
  app: { name: string; stage: string; removal: string; protect: boolean };
  resources: Resource[];
  bundles: Record<string, Bundle>;
  outputs: Properties;
  /** Why the deploy would stop. */
  error?: string;
}
