export { InputError } from "./base/errors.js";
export { ConfigError } from "./config/problems.js";
export type { CircleEntry, ConfigFile } from "./config/types.js";
export {
  canonicalJob,
  type JobDocument,
  type JobSignature,
  jobSignatories,
  SignatureError,
  signJob,
  verifyJob,
} from "./identity/job-signatures.js";
export { generateKeyPair, type KeyPair, keyPairFromSecret } from "./identity/keys.js";
export { type ProcessAllOptions, type ProcessAllResult, processAll } from "./pool/process-all.js";
export { PoolFullError, type WorkerMetrics, WorkerPool, type WorkerPoolOptions } from "./pool/worker-pool.js";
export { RpcError } from "./rpc/errors.js";
