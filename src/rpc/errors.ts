/** JSON-RPC's own codes, then ours. */
export const RPC_CODE = {
  parseError: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internalError: -32603,
  jobFailed: -32000,
  signInRequired: -32001,
  badCredentials: -32002,
  notPermitted: -32003,
  notFound: -32004,
  queueFull: -32005,
  unavailable: -32006,
} as const;

export interface ErrorObject {
  code: number;
  message: string;
  data?: unknown;
}

/** Thrown by a method to answer with this error, and by a client when it gets one. */
export class RpcError extends Error {
  override readonly name: string = "RpcError";
  readonly code: number;
  readonly data: unknown;

  constructor(code: number, message: string, data?: unknown) {
    super(message);
    this.code = code;
    this.data = data;
  }

  toJSON(): ErrorObject {
    return { code: this.code, message: this.message, data: this.data };
  }
}

/** Our errors as a method lists them for its documentation. */
export const KNOWN_ERRORS = {
  jobFailed: { code: RPC_CODE.jobFailed, message: "The job failed" },
  signInRequired: { code: RPC_CODE.signInRequired, message: "Sign-in required" },
  badCredentials: { code: RPC_CODE.badCredentials, message: "Bad credentials" },
  notPermitted: { code: RPC_CODE.notPermitted, message: "Not permitted" },
  notFound: { code: RPC_CODE.notFound, message: "Not found" },
  queueFull: { code: RPC_CODE.queueFull, message: "Queue full" },
  unavailable: { code: RPC_CODE.unavailable, message: "Unavailable" },
} as const;
