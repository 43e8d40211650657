import { compareStrings } from "./text.js";
import { Container, shareAll, type Value } from "./value.js";

/** Which slot holds which key. Maps from one literal, and copies, use the same layout until one adds or removes a key. */
export class Layout {
  readonly keys: string[];
  readonly slots = new Map<string, number>();
  shared = false;
  /** A literal's layout never changes, and holds nothing of any run. */
  isLiteral = false;
  sorted: readonly string[] | undefined;

  constructor(keys: string[]) {
    this.keys = keys;
    for (let slot = 0; slot < keys.length; slot++) this.slots.set(keys[slot] as string, slot);
  }

  static ofLiteral(keys: string[]): Layout {
    return Object.assign(new Layout(keys), { shared: true, isLiteral: true });
  }
}

export class RhaiMap extends Container {
  declare layout: Layout;
  declare values: Value[];

  constructor(layout: Layout = new Layout([]), values: Value[] = []) {
    super();
    this.layout = layout;
    this.values = values;
  }

  static from(entries: Iterable<readonly [string, Value]>): RhaiMap {
    const map = new RhaiMap();
    for (const [key, value] of entries) map.set(key, value);
    return map;
  }

  get kind(): "map" {
    return "map";
  }

  get size(): number {
    return this.values.length;
  }

  has(key: string): boolean {
    return this.layout.slots.has(key);
  }

  get(key: string): Value | undefined {
    const slot = this.layout.slots.get(key);
    return slot === undefined ? undefined : this.values[slot];
  }

  set(key: string, value: Value): void {
    const slot = this.layout.slots.get(key);
    if (slot !== undefined) {
      this.values[slot] = value;
      return;
    }
    const layout = this.changingLayout();
    layout.slots.set(key, this.values.length);
    layout.keys.push(key);
    this.values.push(value);
  }

  /** The last entry moves into the freed slot. */
  remove(key: string): Value | undefined {
    const slot = this.layout.slots.get(key);
    if (slot === undefined) return undefined;
    const { keys, slots } = this.changingLayout();
    const removed = this.values[slot];
    const lastKey = keys.pop() as string;
    const lastValue = this.values.pop() as Value;
    slots.delete(key);
    if (slot < keys.length) {
      keys[slot] = lastKey;
      this.values[slot] = lastValue;
      slots.set(lastKey, slot);
    }
    return removed;
  }

  clear(): void {
    this.layout = new Layout([]);
    this.values = [];
  }

  /** In order of code points. */
  keys(): readonly string[] {
    this.layout.sorted ??= this.layout.keys.toSorted(compareStrings);
    return this.layout.sorted;
  }

  entries(): [string, Value][] {
    return this.keys().map((key) => [key, this.get(key) as Value]);
  }

  copy(): RhaiMap {
    this.layout.shared = true;
    return new RhaiMap(this.layout, shareAll(this.values.slice()));
  }

  private changingLayout(): Layout {
    if (this.layout.shared) this.layout = new Layout(this.layout.keys.slice());
    this.layout.sorted = undefined;
    return this.layout;
  }
}
