export { InputError } from "./base/errors.js";
export { ConfigError } from "./config/problems.js";
export type { CircleEntry, ConfigFile } from "./config/types.js";
export { generateKeyPair, type KeyPair, keyPairFromSecret } from "./identity/keys.js";
export { type ProcessAllOptions, type ProcessAllResult, processAll } from "./pool/process-all.js";
export { PoolFullError, type WorkerMetrics, WorkerPool, type WorkerPoolOptions } from "./pool/worker-pool.js";
