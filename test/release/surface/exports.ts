import { join } from "node:path";
import { API, SignatureKind, SymbolFlags, TypeFlags } from "typescript/sync";
import { addShape, print, type Shapes } from "./shapes.ts";

const ENTRIES = {
  faregate: "packages/cli/src/library.ts",
  "faregate/client": "packages/client/src/index.ts",
};

/** Documented as being for the runner's use. It leads to the engine's own types. */
const INTERNAL = new Set(["beginTurn"]);

/**
 * Where one of these is used, only so many of its type arguments are listed, and not its members
 * again. Any other generic type of a library, such as a promise or a schema, lists its first.
 */
const TYPE_ARGUMENTS = { Agent: 2, Pages: 1, Map: 2, Tuple: Number.POSITIVE_INFINITY };

/** Everything that the type checker can reach from the exports of a checkout. */
export function describeExports(checkout: string) {
  const api = new API({ cwd: checkout });
  try {
    const files = Object.values(ENTRIES).map((path) => join(checkout, path));
    const { options } = api.parseConfigFile(join(checkout, "tsconfig.json"));
    const program = api.createProgram(files, options);
    const { checker } = program.getProject();
    const shapes: Shapes = new Map();
    const root = addShape(shapes, "package");
    const { typesOf, finish } = typeWalker(checker, shapes);
    const exported = Object.keys(ENTRIES).flatMap((entry, index) => {
      const { keys, type } = addShape(shapes, entry);
      root.keys.set(entry, [type]);
      const module = checker.getSymbolOfSourceFile(files[index]);
      return checker.getExportsOfModule(module).map((alias) => {
        const symbol = alias.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
        return { keys, name: alias.name, symbol };
      });
    });
    for (const { keys, name, symbol } of exported) {
      const isType = symbol.flags & SymbolFlags.Type;
      if (isType) keys.set(`type ${name}`, typesOf(checker.getDeclaredTypeOfSymbol(symbol), name));
      // A schema that shares its name with a type is exported as the type alone.
      if (symbol.flags & SymbolFlags.Value && (!isType || symbol.flags & SymbolFlags.Class))
        keys.set(name, typesOf(checker.getTypeOfSymbol(symbol), isType ? `class ${name}` : name));
    }
    finish();
    return print(shapes);
  } finally {
    api.close();
  }
}

/** Breadth first, so that a shape is named for the shortest path to it. */
function typeWalker(checker, shapes: Shapes) {
  const seen = new Map<number, string>();
  const pending = [];

  function typesOf(type, path: string): string[] {
    if (type.isErrorType()) throw new Error(`The type of ${path} has an error.`);
    if (type.isUnionType()) return type.getTypes().flatMap((one) => typesOf(one, path));
    if (type.isTypeParameter()) return ["generic"];
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection)))
      return [checker.typeToString(type)];
    if (!seen.has(type.id)) seen.set(type.id, refer(type, path));
    return [seen.get(type.id)];
  }

  function refer(type, path: string) {
    const symbol = type.getSymbol();
    const isNamed = symbol?.flags & (SymbolFlags.Class | SymbolFlags.Interface);
    const isForeign = isNamed && isFromLibrary(symbol);
    const isUse = type.isTypeReference() && type.getTarget().id !== type.id;
    // A method of `Agent` that passes on its own input and output types gives the class itself.
    if (isUse && symbol?.name === "Agent" && hasOwnArguments(type))
      return typesOf(type.getTarget(), path)[0];
    if (isForeign && (!isUse || symbol.name === "Uint8Array")) return symbol.name;
    const shape = addShape(shapes, path);
    const container = checker.isTupleType(type) ? "Tuple" : symbol?.name;
    const isContainer = isUse && (isForeign || container in TYPE_ARGUMENTS);
    pending.push(() => {
      if (!isContainer) return addMembers(type, shape);
      const carried = checker.getTypeArguments(type).slice(0, TYPE_ARGUMENTS[container] ?? 1);
      for (const [index, one] of carried.entries())
        shape.keys.set(`${container}<${index}>`, typesOf(one, `${shape.name}<${index}>`));
    });
    return shape.type;
  }

  function hasOwnArguments(type) {
    const own = checker.getTypeArguments(type.getTarget());
    const given = checker.getTypeArguments(type).slice(0, TYPE_ARGUMENTS.Agent);
    return given.every(({ id }, index) => id === own[index].id);
  }

  function addMembers(type, { name, keys }) {
    const symbol = type.getSymbol();
    const constructors = checker.getSignaturesOfType(type, SignatureKind.Construct);
    if (symbol?.flags & SymbolFlags.Class && constructors.length === 0)
      keys.set("instance of", ["class"]);
    for (const signature of [...type.getCallSignatures(), ...constructors].slice(0, 1)) {
      for (const [index, parameter] of signature.getParameters().entries()) {
        const types = typesOf(checker.getTypeOfSymbol(parameter), `${name}(${parameter.name})`);
        const declaration = parameter.valueDeclaration?.resolve();
        const isOptional = declaration && checker.isOptionalParameter(declaration);
        keys.set(`(${index})`, isOptional ? [...types, "undefined"] : types);
      }
      const result = checker.getReturnTypeOfSignature(signature);
      keys.set(constructors.length > 0 ? "constructs" : "returns", typesOf(result, `${name}()`));
    }
    for (const { valueType } of type.getIndexInfos())
      keys.set("[key]", typesOf(valueType, `${name}[]`));
    for (const property of type.getProperties()) {
      const key = property.name;
      if (/^(__[#@]|#|prototype$)/.test(key) || isBuiltIn(property)) continue;
      const isOptional = property.flags & SymbolFlags.Optional;
      const types = INTERNAL.has(key)
        ? ["unknown"]
        : typesOf(checker.getTypeOfSymbol(property), `${name}.${key}`);
      keys.set(key, isOptional ? [...types, "undefined"] : types);
    }
  }

  function finish() {
    for (const describe of pending) describe();
  }

  return { typesOf, finish };
}

const declaredIn = (symbol, pattern: RegExp) =>
  symbol.declarations.some(({ path }) => pattern.test(path));
const isFromLibrary = (symbol) => declaredIn(symbol, /\/node_modules\/|\/lib\.[\w.]+\.d\.ts$/);
const isBuiltIn = (symbol) => declaredIn(symbol, /\/@types\/node\/|\/lib\.[\w.]+\.d\.ts$/);
