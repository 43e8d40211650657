import { Container, keepTag, untag, type Value } from "../values/value.js";
import type { Run } from "./run.js";

/** A value that can be changed in place: this one, or a copy of it if it is shared. */
export const own = <T extends Value>(run: Run, value: T): T => {
  const inner = untag(value);
  if (!(inner instanceof Container && inner.shared)) return value;
  run.spend(inner.size);
  return keepTag(value, inner.copy()) as T;
};
