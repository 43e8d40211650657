import { Layout, RhaiMap } from "../values/map.js";
import type { Value } from "../values/value.js";

/**
 * One `.name` in a loop or function. It remembers the slot of that name in the literal layout last seen there, so that
 * compiled code can go straight to it.
 */
export class PropertySite {
  readonly name: string;
  layout = Layout.ofLiteral([]);
  slot = 0;

  constructor(name: string) {
    this.name = name;
  }

  /** Returns the name, for the slow path that follows. */
  learn(target: Value): string {
    const slot = target instanceof RhaiMap && target.layout.isLiteral ? target.layout.slots.get(this.name) : undefined;
    if (slot !== undefined) {
      this.layout = (target as RhaiMap).layout;
      this.slot = slot;
    }
    return this.name;
  }
}
