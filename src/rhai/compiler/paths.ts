import type { Step } from "../syntax/ast.js";
import type { Place } from "./places.js";
import { boxed, type Operand, type Writer } from "./writer.js";

/** A step of a chain, with its arguments evaluated. */
export interface Link {
  step: Step;
  args: Operand[];
}

/** Leaves a chain whose `?.` or `?[` has met `()`. */
export type Bail = (target: string) => void;

/** The containers that lead to a value, each of them owned, and the key into each. */
export interface Trail {
  stops: { container: string; key: string; step: Step }[];
  value: string;
}

/** Follows properties and indexes without changing anything. */
export const readPath = (writer: Writer, place: Place, path: Link[], bail: Bail): Operand => {
  const { operand } = place;
  if (path.length === 0) return operand;
  let value = boxed(operand);
  if (writer.unit.names.readsCanWrite) value = ownPath(writer, place, path, bail, "get").value;
  else {
    for (const link of path) {
      if (link.step.optional) bail(value);
      value = writer.temporary(access("get", link.step, value, keyOf(writer, link)));
    }
  }
  return { js: value, type: "any", heldBy: operand.heldBy ?? "local", isVolatile: operand.isVolatile };
};

/** Follows a path, copying each shared container on the way. `last` says how to take the value at its end, if at all. */
export const ownPath = (
  writer: Writer,
  place: Place,
  path: Link[],
  bail: Bail,
  last: "own" | "get" | "skip",
): Trail => {
  let value = writer.temporary(ownRoot(writer, place));
  const stops = path.map((link, index) => {
    const { step } = link;
    const container = value;
    const mode = index === path.length - 1 ? last : "own";
    let key = keyOf(writer, link);
    if (step.optional) bail(container);
    if (mode === "skip") return { container, key, step };
    if (writer.unit.names.readsCanWrite) key = writer.temporary(`rt.settleKey(run,${container},${key},${step.at})`);
    value = writer.temporary(access(mode, step, container, key));
    return { container, key, step };
  });
  return { stops, value };
};

/** Stores a value at the end of a trail. A container that changed in place need not be stored in its parent again. */
export const storeAlong = (
  writer: Writer,
  place: Place,
  { stops }: Trail,
  value: string,
  setter: "set" | "restore",
): void => {
  const changed = writer.temporary(value);
  for (const { container, key, step } of stops.toReversed()) {
    const store = step.type === "index" ? "rt.setIndex" : `rt.${setter}Property`;
    writer.line(`${changed}=${store}(run,${container},${key},${changed},${step.at});if(${changed}!==${container}){`);
  }
  writer.line(`${place.operand.js}=${changed};${"}".repeat(stops.length)}`);
};

/** A function that changes a borrowed parameter after all must leave its caller's value alone. */
export const shareIfBorrowed = (writer: Writer, { borrowed, operand }: Place): void => {
  if (borrowed) writer.line(`if(${operand.js}===${borrowed})rt.share(${borrowed});`);
};

const ownRoot = (writer: Writer, place: Place): string => {
  const { operand } = place;
  if (operand.type !== "any") return boxed(operand);
  shareIfBorrowed(writer, place);
  return place.isConstant ? `rt.own(run,rt.share(${operand.js}))` : `${operand.js}=rt.own(run,${operand.js})`;
};

const keyOf = (writer: Writer, { step, args }: Link): string => (args[0] ? boxed(args[0]) : writer.constant(step.name));

const access = (mode: "get" | "own", { type, at }: Step, container: string, key: string): string =>
  `rt.${mode}${type === "index" ? "Index" : "Property"}(run,${container},${key},${at})`;
