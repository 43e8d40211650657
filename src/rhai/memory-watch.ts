import { getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { resourceLimits } from "node:worker_threads";
import { fatal } from "./fault.js";

const MB = 1024 * 1024;
const MS_BETWEEN_READINGS = 2;
/** V8 ends a thread whose heap is full, and at worst the process, so a script is stopped well before that. */
const USABLE_SHARE_OF_HEAP = 0.75;

/** Fails a run that keeps too much memory. Every Rhai value lives on the heap, blobs included. */
export class MemoryWatch {
  readonly #limitMb: number;
  readonly #ceiling: number;
  #collectAbove: number;
  #nextReading = 0;

  constructor(limitMb: number) {
    const { used_heap_size: used, heap_size_limit: heapLimit } = getHeapStatistics();
    const capacity = Math.min(heapLimit, (resourceLimits.maxOldGenerationSizeMb ?? Infinity) * MB);
    this.#limitMb = limitMb;
    this.#ceiling = Math.min(used + limitMb * MB, capacity * USABLE_SHARE_OF_HEAP);
    this.#collectAbove = this.#ceiling;
  }

  check(now: number): void {
    if (now < this.#nextReading) return;
    this.#nextReading = now + MS_BETWEEN_READINGS;
    if (heapUsed() <= this.#collectAbove) return;
    collectGarbage();
    const kept = heapUsed();
    if (kept > this.#ceiling) {
      throw fatal("OutOfMemory", `Script ran out of memory: the limit is ${this.#limitMb} MB (limits.memory_mb)`);
    }
    // A script just under the ceiling must still get work done between collections.
    this.#collectAbove = Math.max(this.#ceiling, kept + this.#ceiling / 8);
  }
}

const heapUsed = (): number => getHeapStatistics().used_heap_size;

/** Only a collection tells garbage from memory in use, and only a new context picks up the flag. */
const collectGarbage = (): void => {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc()");
};
