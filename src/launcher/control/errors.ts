import { RPC_CODE, RpcError } from "../../rpc/errors.js";

/** Zinit's codes and messages, where a service is a circle. They differ from those of a circle's port. */
export const CONTROL_ERRORS = {
  notFound: { code: -32000, message: "Service not found" },
  alreadyMonitored: { code: -32001, message: "Service already monitored" },
  up: { code: -32002, message: "Service is up" },
  down: { code: -32003, message: "Service is down" },
  invalidSignal: { code: -32004, message: "Invalid signal" },
  config: { code: -32005, message: "Config error" },
  shuttingDown: { code: -32006, message: "Shutting down" },
  exists: { code: -32007, message: "Service already exists" },
  file: { code: -32008, message: "Service file error" },
  invalidAddress: { code: RPC_CODE.invalidParams, message: "Invalid address" },
  noServer: { code: RPC_CODE.invalidParams, message: "Server not running" },
} as const;

/** The error with `detail`, a whole sentence for people, as its data. */
export const refusal = (kind: keyof typeof CONTROL_ERRORS, detail: string): RpcError =>
  new RpcError(CONTROL_ERRORS[kind].code, CONTROL_ERRORS[kind].message, detail);
