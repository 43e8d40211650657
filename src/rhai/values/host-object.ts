import { Boxed } from "./value.js";

/** Takes what a script passes, and returns plain data, a Rhai value or a `HostObject`. */
export type HostFunction = (...args: never[]) => unknown;

export interface HostOptions {
  /** Pass arguments as Rhai values, instead of converting them to plain JavaScript data. */
  raw?: boolean;
}

/** A value of the host's own type. Scripts can call its own functions and read its other own properties. */
export class HostObject extends Boxed {
  /** What `type_of` answers. */
  readonly typeName: string;
  /** @internal */
  readonly members: Readonly<Record<string, unknown>>;
  /** @internal */
  readonly raw: boolean;

  constructor(typeName: string, members: Record<string, unknown>, options: HostOptions = {}) {
    super();
    this.typeName = typeName;
    this.members = members;
    this.raw = options.raw ?? false;
  }

  get kind(): "host" {
    return "host";
  }

  /** @internal Nothing inherited: `constructor` would lead a script to all of JavaScript. */
  member(name: string): unknown {
    return Object.hasOwn(this.members, name) ? this.members[name] : undefined;
  }
}
