import { Container, share, type Value } from "../values/value.js";
import type { Run } from "./run.js";

/** A value that can be changed in place: this one, or a copy of it if it is shared. */
export const own = <T extends Value>(run: Run, value: T): T =>
  value instanceof Container && value.shared ? (copy(run, value) as Container as T) : value;

/** An element that its owned parent lends out. A tagged container is always shared, and so are its elements. */
export const childOf = (parent: Value, child: Value): Value => (parent instanceof Container ? child : share(child));

const copy = (run: Run, container: Container): Container => {
  run.spend(container.size);
  return container.copy();
};
