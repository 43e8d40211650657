import type { Step } from "../syntax/ast.js";
import { Accessor } from "./accessors.js";
import type { Place } from "./places.js";
import { boxed, type Operand, type Writer } from "./writer.js";

/** A step of a chain, with its arguments evaluated. */
export interface Link {
  step: Step;
  args: Operand[];
}

/** Leaves a chain whose `?.` or `?[` has met `()`. */
export type Bail = (target: string) => void;

/** The way to a value, through containers that are all owned. */
export interface Trail {
  stops: Accessor[];
  value: string;
}

/** Follows properties and indexes without changing anything. */
export const readPath = (writer: Writer, place: Place, path: Link[], bail: Bail): Operand => {
  const { operand } = place;
  if (path.length === 0) return operand;
  let value = operand.type === "float" ? writer.temporary(boxed(operand)) : operand.js;
  if (writer.unit.names.readsCanWrite) value = ownPath(writer, place, path, bail, "get").value;
  else {
    for (const link of path) {
      if (link.step.optional) bail(value);
      value = writer.temporary(new Accessor(writer, link.step, value, keyOf(writer, link)).get());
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
  let value = ownRoot(writer, place);
  const stops = path.map((link, index) => {
    const { step } = link;
    const mode = index === path.length - 1 ? last : "own";
    let key = keyOf(writer, link);
    if (step.optional) bail(value);
    if (mode !== "skip" && writer.unit.names.readsCanWrite)
      key = writer.temporary(`rt.settleKey(run,${value},${key},${step.at})`);
    const accessor = new Accessor(writer, step, value, key);
    if (mode !== "skip") value = writer.temporary(accessor[mode]());
    return accessor;
  });
  return { stops, value };
};

/** Stores a value at the end of a trail. A container that changed in place need not be stored in its parent again. */
export const storeAlong = (
  writer: Writer,
  place: Place,
  { stops }: Trail,
  value: string,
  verb: "set" | "restore",
): void => {
  const changed = writer.temporary(value);
  for (const [index, stop] of stops.toReversed().entries()) {
    writer.line(
      `${changed}=${stop.set(changed, verb, index === 0 && verb === "set")};if(${changed}!==${stop.container}){`,
    );
  }
  writer.line(`${place.operand.js}=${changed};${"}".repeat(stops.length)}`);
};

/** A function that changes a borrowed parameter after all must leave its caller's value alone. */
export const shareIfBorrowed = (writer: Writer, { borrowed, operand }: Place): void => {
  if (borrowed) writer.line(`if(${operand.js}===${borrowed})rt.share(${borrowed});`);
};

const ownRoot = (writer: Writer, place: Place): string => {
  const { js, type } = place.operand;
  if (type !== "any") return writer.temporary(boxed(place.operand));
  if (place.isConstant) return writer.temporary(`rt.own(run,rt.share(${js}))`);
  shareIfBorrowed(writer, place);
  return writer.temporary(`${js}?.shared===true?${js}=rt.own(run,${js}):${js}`);
};

const keyOf = (writer: Writer, { step, args: [index] }: Link): string => {
  if (!index) return writer.constant(step.name);
  return index.type === "float" ? writer.temporary(boxed(index)) : index.js;
};
