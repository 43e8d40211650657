import { toJavaScript } from "../values/convert.js";
import { RhaiMap } from "../values/map.js";
import { wellFormed } from "../values/text.js";
import { untag, type Value } from "../values/value.js";
import { propertyNotFound } from "./faults.js";
import { intoHost } from "./host.js";
import type { Run } from "./run.js";

/** Stands for a property of the map, so that the script can also change it. */
class PropertyReference {
  readonly name: string;
  constructor(name: string) {
    this.name = name;
  }
}

/** The map whose property is missing. It can be used only while the handler runs. */
export interface MapAccess {
  keys(): string[];
  has(name: string): boolean;
  get(name: string): unknown;
  /** Returns a reference to the property. */
  set(name: string, value: unknown): PropertyReference;
  reference(name: string): PropertyReference;
}

/**
 * Returns a reference to a property, or any other value as a temporary. With `undefined`, the script gets the
 * property if the handler created it, and else `ErrorPropertyNotFound`.
 */
export type MissingPropertyHandler = (map: MapAccess, property: string) => unknown;

/** Stands in for a key: reading gives the value, and writing is dropped. */
export class Temporary {
  readonly value: Value;
  constructor(value: Value) {
    this.value = value;
  }
}

/** The key to use in place of `key`, once the handler has had its say. The caller owns `target`. */
export const settleKey = (run: Run, target: Value, key: Value, offset: number): Value | Temporary => {
  const name = untag(key);
  if (!(target instanceof RhaiMap) || typeof name !== "string" || target.has(name)) return key;
  const answer = intoHost(() => run.host.onMapMissingProperty?.(accessTo(run, target), name));
  if (answer !== undefined && !(answer instanceof PropertyReference)) return new Temporary(run.admit(answer));
  const settled = answer?.name ?? name;
  if (!target.has(settled)) throw propertyNotFound(settled, offset);
  return settled;
};

const accessTo = (run: Run, map: RhaiMap): MapAccess => ({
  keys: () => [...map.keys()],
  has: (name) => map.has(name),
  get: (name) => (map.has(name) ? toJavaScript(map.get(name) as Value, run) : undefined),
  set: (name, value) => {
    const key = wellFormed(name);
    run.characters.notice(key);
    map.set(key, run.admit(value));
    run.allowMap(map.size);
    return new PropertyReference(key);
  },
  reference: (name) => new PropertyReference(name),
});
