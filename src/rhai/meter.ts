import { fatal, NOWHERE, placed, tooLarge } from "./fault.js";
import { DEFAULT_LIMITS, type ScriptLimits } from "./limits.js";
import { MemoryWatch } from "./memory-watch.js";

export interface Patience {
  /** Milliseconds after which the run fails with `Timeout`. */
  timeoutMs?: number;
  /** Asked often while the script runs. `true` fails the run with `Cancelled`. */
  shouldStop?: () => boolean;
}

const OPERATIONS_BETWEEN_CHECKS = 2000;
const WORK_BETWEEN_CHECKS = 100_000;
/** How long a blocked thread goes without asking whether to stop. */
const WAIT_SLICE_MS = 10;

/** Holds one piece of work to its limits. */
export class Meter {
  readonly limits: ScriptLimits;
  /** Operations until the next check. Compiled code counts it down. */
  fuel: number;
  #operationsLeft: number;
  #work = WORK_BETWEEN_CHECKS;
  readonly #patience: Patience;
  readonly #deadline: number;
  #memory: MemoryWatch | undefined;

  constructor(limits: ScriptLimits = DEFAULT_LIMITS, patience: Patience = {}) {
    const operations = limits.operations || Infinity;
    this.limits = limits;
    this.fuel = Math.min(operations, OPERATIONS_BETWEEN_CHECKS) | 0;
    this.#operationsLeft = operations - this.fuel;
    this.#patience = patience;
    this.#deadline = patience.timeoutMs === undefined ? Infinity : performance.now() + patience.timeoutMs;
  }

  /** Pays for the operation that found the tank empty, and for the next ones. */
  refuel(offset: number): void {
    if (this.#operationsLeft <= 0) {
      const message = `Too many operations: the limit is ${this.limits.operations} (limits.operations)`;
      throw fatal("ErrorTooManyOperations", message, offset);
    }
    const granted = Math.min(this.#operationsLeft, OPERATIONS_BETWEEN_CHECKS) | 0;
    this.#operationsLeft -= granted;
    this.fuel = granted - 1;
    this.check(offset);
  }

  /** Notes work on `size` elements or characters, so that a few slow operations also lead to a check. */
  spend(size: number): void {
    this.#work -= size;
    if (this.#work >= 0) return;
    this.#work = WORK_BETWEEN_CHECKS;
    this.check();
  }

  check(offset: number = NOWHERE): void {
    const now = performance.now();
    if (now >= this.#deadline) {
      throw fatal("Timeout", `Script timed out after ${(this.#patience.timeoutMs ?? 0) / 1000} s`, offset);
    }
    if (this.#patience.shouldStop?.()) throw fatal("Cancelled", "Script was stopped", offset);
    this.#memory ??= new MemoryWatch(this.limits.memoryMb);
    try {
      this.#memory.check(now);
    } catch (error) {
      throw placed(error, offset);
    }
  }

  /** Blocks until `flag[0]` is no longer 0, or for `milliseconds`. Returns whether the flag changed. */
  wait(flag: Int32Array, milliseconds: number): boolean {
    const end = performance.now() + milliseconds;
    for (let now = performance.now(); now < end; now = performance.now()) {
      if (Atomics.wait(flag, 0, 0, Math.min(WAIT_SLICE_MS, end - now, this.#deadline - now)) !== "timed-out")
        return true;
      this.check();
    }
    return false;
  }

  /** Call these three before making the value. */
  allowString(length: number): void {
    if (length > this.limits.stringLength)
      throw tooLarge("Length of string", this.limits.stringLength, "string_length");
    this.spend(length >>> 4);
  }

  allowArray(length: number): void {
    if (length > this.limits.arrayLength)
      throw tooLarge("Size of array or blob", this.limits.arrayLength, "array_length");
  }

  allowMap(size: number): void {
    if (size > this.limits.mapSize) throw tooLarge("Size of object map", this.limits.mapSize, "map_size");
  }

  /** Call at every value of a recursive walk: copies share their parts, so a small heap can hold a vast tree. */
  visit(depth: number): void {
    if (depth > this.limits.nesting) throw tooLarge("Nesting of arrays and maps", this.limits.nesting, "nesting");
    this.spend(16);
  }
}
