// Preloaded into every thread of the launcher and its actors, to note how much of its heap is alive.

const { renameSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { isMainThread, threadId } = require("node:worker_threads");

const file = join(process.env.SOAK_FOLDER, `heap-${process.pid}-${isMainThread ? "main" : "script"}`);

setInterval(() => {
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  writeFileSync(`${file}.${threadId}`, `${heapUsed + external}`);
  renameSync(`${file}.${threadId}`, file);
}, Number(process.env.SOAK_PROBE_MS)).unref();
