import type { ResourceLimits } from "node:worker_threads";

/**
 * Node gives a thread whose heap is full 16 MB more to end in, and aborts the whole process if the young objects do not
 * fit in that. They fill at most a third of this, where the default of Node 22 and later is too much.
 */
const YOUNG_GENERATION_MB = 24;

/** For a worker thread that must end alone when it holds more than so many megabytes. */
export const heapLimits = (megabytes: number): ResourceLimits => ({
  maxOldGenerationSizeMb: megabytes,
  maxYoungGenerationSizeMb: YOUNG_GENERATION_MB,
});
