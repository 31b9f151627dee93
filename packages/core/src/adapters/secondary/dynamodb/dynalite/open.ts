import { createRequire } from "node:module";
import { type Check, type Fields, oncePerShape } from "./shapes.ts";
import { type Done, openTuned, type Store } from "./store.ts";

// dynalite is called through its inner modules, which is why its version is pinned. Its HTTP server
// checks no signature and allows every origin, so on a port any web page could write to a wallet.

/** One call, such as `PutItem`, in DynamoDB's JSON. Rejects with a `Refusal`. */
type Call = (operation: string, request: object) => Promise<Fields>;

export interface Dynalite {
  call: Call;
  /** For the stores' own requests: each shape of request is checked and parsed only once. */
  callTrusted: Call;
  forgetTable(name: string): Promise<void>;
  close(): Promise<void>;
}

interface Operation {
  check: Check;
  act(store: Store, checked: Fields, done: Done<Fields>): void;
}

/** Keeps its data in the folder `path`, or else in memory. */
export async function openDynalite(path: string | undefined): Promise<Dynalite> {
  const load = createRequire(import.meta.url);
  const store: Store = load("dynalite/db").create({ path, createTableMs: 0 });
  await openTuned(store);
  const validations = load("dynalite/validations");

  function operationOf(title: string): Operation {
    const name: string = validations.toLowerFirst(title);
    const { types, custom } = load(`dynalite/validations/${name}`);
    return {
      check(request): Fields {
        const data = validations.checkTypes(request, types);
        validations.checkValidations(data, types, custom, store);
        return data;
      },
      act: load(`dynalite/actions/${name}`),
    };
  }

  function caller(adapt: (check: Check) => Check): Call {
    const operations = new Map<string, Operation>();
    return (title, request) =>
      new Promise((resolve, reject) => {
        let operation = operations.get(title);
        if (!operation) {
          const { check, act } = operationOf(title);
          operation = { check: adapt(check), act };
          operations.set(title, operation);
        }
        operation.act(store, operation.check(request as Fields), (error, reply = {}) =>
          error ? reject(error) : resolve(reply),
        );
      });
  }

  return {
    call: caller((check) => check),
    callTrusted: caller(oncePerShape),
    forgetTable: (name) => new Promise((resolve) => store.tableDb.del(name, resolve)),
    close: () => store.db.close(),
  };
}
