import { groupByName } from "../group-by-name.js";
import type { Host } from "../runtime/host.js";
import type { UnitKind } from "../runtime/unit.js";
import type { Call, FunctionDefinition, Program, Step } from "../syntax/ast.js";

/** What the name in a call can refer to, as far as the compiler can tell. */
export class Names {
  readonly host: Host;
  /** Text given to `eval` does not know the functions of the script that it will run in. */
  readonly knowsFunctions: boolean;
  readonly #functions: ReadonlyMap<string, FunctionDefinition[]>;

  constructor(host: Host, program: Program, kind: UnitKind) {
    this.host = host;
    this.knowsFunctions = kind === "script";
    this.#functions = groupByName(program.functions);
  }

  /** Whether reading a property can add one, so that even reading needs its map to itself. */
  get readsCanWrite(): boolean {
    return this.host.onMapMissingProperty !== undefined;
  }

  scriptFunction({ name, args }: Call): FunctionDefinition | undefined {
    return this.#functions.get(name)?.find((each) => each.params.length === args.length && each.thisType === undefined);
  }

  scriptMethods({ name, args }: Step): FunctionDefinition[] {
    return this.#functions.get(name)?.filter((each) => each.params.length === args.length) ?? [];
  }

  /** Whether the script or the host may have a function of its own for a call that the library also has. */
  isOverridden(call: Call): boolean {
    return (
      !this.knowsFunctions ||
      call.inScope ||
      this.host.functions.has(call.name) ||
      this.scriptFunction(call) !== undefined
    );
  }

  /** Whether `f(x, …)` can change the variable `x`. */
  changesFirst(call: Call): boolean {
    if (this.scriptFunction(call)) return false;
    return this.host.library
      .overloads(call.name, call.args.length)
      .some((each) => each.changesFirst || each.takesCallback);
  }

  /** Whether `x.f(…)` is a library function that leaves `x` alone, unless `x` is a map with a closure of that name. */
  isReadingMethod(step: Step): boolean {
    if (step.name === "curry" || step.name === "is_shared") return true;
    if (!this.knowsFunctions || this.readsCanWrite || this.scriptMethods(step).length > 0) return false;
    const overloads = this.host.library.overloads(step.name, step.args.length + 1);
    return overloads.length > 0 && overloads.every((each) => !each.changesFirst);
  }
}
