/** Text files that belong to a run or its session. They are stored with the journal, not on a disk. */
export interface Workspace {
  /** `undefined` when there is no such file. */
  read(path: string): string | undefined;
  /** Throws on a path outside the workspace, or past a limit. Gives the path in its normal form. */
  write(path: string, content: string): string;
  /** Sorted by path. */
  list(): { path: string; bytes: number }[];
}

export interface WorkspaceFile {
  path: string;
  content: string;
}

const MAX_FILES = 1000;
const MAX_BYTES = 16 * 1024 * 1024;
const MAX_PATH = 255;

/** One tool call's use of the workspace. */
export interface TrackedWorkspace {
  /** What the tool is given. */
  view: Workspace;
  /** How many writes the call has made. */
  count(): number;
  /** The files that it wrote after its first `count` writes, as they are now, if there are any. */
  writtenSince(count: number): WorkspaceFile[] | undefined;
  /** Writes files again that the call wrote before a crash or a wait. */
  restore(written: WorkspaceFile[]): void;
}

/** Lets a tool call read and write `files`, until `signal` aborts. */
export function trackWorkspace(files: Map<string, string>, signal: AbortSignal): TrackedWorkspace {
  /** The path of each write, in order. */
  const writes: string[] = [];
  const put = (path: string, content: string): void => {
    files.set(path, content);
    writes.push(path);
  };
  return {
    view: {
      read: (path) => files.get(normalPath(path)),
      list: () => listFiles(files),
      write(path, content): string {
        signal.throwIfAborted();
        const normal = normalPath(path);
        const others = listFiles(files).filter((file) => file.path !== normal);
        const bytes = others.reduce((sum, file) => sum + file.bytes, Buffer.byteLength(content));
        if (others.length >= MAX_FILES || bytes > MAX_BYTES) {
          throw new Error(`The workspace is full: it holds ${MAX_FILES} files and 16 MiB in all.`);
        }
        put(normal, content);
        return normal;
      },
    },
    count: () => writes.length,
    writtenSince(count): WorkspaceFile[] | undefined {
      const paths = [...new Set(writes.slice(count))];
      return paths.length > 0
        ? paths.map((path) => ({ path, content: files.get(path) ?? "" }))
        : undefined;
    },
    restore(written): void {
      for (const { path, content } of written) put(path, content);
    },
  };
}

export function listFiles(files: Map<string, string>): { path: string; bytes: number }[] {
  return [...files]
    .map(([path, content]) => ({ path, bytes: Buffer.byteLength(content) }))
    .sort((a, b) => (a.path < b.path ? -1 : 1));
}

/** Models write `/notes.md` and `./notes.md` for one file: the workspace is their whole disk. */
function normalPath(path: string): string {
  const segments = path.split(/[/\\]/).filter((segment) => segment !== "" && segment !== ".");
  const normal = segments.join("/").normalize("NFC");
  if (segments.includes("..")) throw new Error('A path may not contain "..".');
  if (normal === "" || normal.length > MAX_PATH || /[\p{Cc}\p{Cs}]/u.test(normal)) {
    throw new Error(`A path has 1 to ${MAX_PATH} characters, and no control characters.`);
  }
  return normal;
}
