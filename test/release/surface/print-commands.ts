// Starts the `faregate` command of a checkout, and prints its commands where it would parse the
// arguments. Asking each for its --help would take twenty processes, and hide what is required.
import { createRequire } from "node:module";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { addShape, print, type Shapes } from "./shapes.ts";

const main = join(process.argv[2], "packages/cli/src/main.ts");
const shapes: Shapes = new Map();

function describe(command, path: string) {
  const { keys, type } = addShape(shapes, path);
  const valuesOf = ({ argChoices, variadic }) =>
    argChoices?.map((choice) => `"${choice}"`) ?? ["string", ...(variadic ? ["several"] : [])];
  for (const [index, argument] of command.registeredArguments.entries()) {
    const absent = argument.required ? [] : ["undefined"];
    keys.set(`(argument ${index + 1})`, [...valuesOf(argument), ...absent]);
  }
  for (const option of command.options) {
    const types = [
      ...(option.required || option.optional ? valuesOf(option) : []),
      ...(option.required ? [] : ["true"]),
      ...(option.mandatory ? [] : ["undefined"]),
    ];
    for (const flag of [option.long, option.short].filter(Boolean)) keys.set(`(${flag})`, types);
  }
  if (command._defaultCommandName) keys.set("by default", [`"${command._defaultCommandName}"`]);
  for (const child of command.commands) {
    const described = describe(child, `${path} ${child.name()}`);
    for (const name of [child.name(), ...child.aliases()]) keys.set(name, [described]);
  }
  return type;
}

createRequire(main)("commander").Command.prototype.parseAsync = async function () {
  describe(this, this.name());
  process.stdout.write(print(shapes));
};
await import(pathToFileURL(main).href);
