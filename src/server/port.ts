import type { Logger } from "pino";
import type { CircleConfig } from "../config/types.js";
import type { Coordinator } from "../coordinator/coordinator.js";
import type { Jobs } from "../dispatcher/jobs.js";
import type { KeyPair } from "../identity/keys.js";
import type { Method } from "../rpc/method.js";
import type { RpcService } from "../rpc/service.js";
import type { Caller } from "./access/caller.js";
import type { Gate } from "./access/gate.js";
import type { Nonce } from "./access/nonces.js";
import type { PortLimits } from "./limits.js";
import type { Traffic } from "./traffic.js";

export interface PortStatus {
  state: string;
  restarts?: number;
}

/** A failed init script leaves a circle degraded, and does not keep it from running jobs. */
export const canRunJobs = (state: string): boolean => state === "running" || state === "degraded";

export interface CircleServerOptions {
  circle: CircleConfig;
  keys: KeyPair;
  adminSecret: string;
  dispatcher: Jobs;
  logger: Logger;
  status(): PortStatus;
  /** Served beside the built-in methods. Each needs a `guard`, such as `requireCaller`, unless it is public. */
  methods?: readonly PortMethod[];
  /** Served in place of a circle's methods, by a port that is not a circle's. */
  service?: RpcService<CallContext>;
  /** Gives the coordinator that the workflow methods use. */
  coordinator?(): Promise<Coordinator>;
  limits?: Partial<PortLimits>;
}

/** One circle's port, as its methods and routes see it. */
export interface Port extends Omit<CircleServerOptions, "methods" | "limits"> {
  limits: PortLimits;
  service: RpcService<CallContext>;
  gate: Gate;
  traffic: Traffic;
}

/** Where a call comes from: one WebSocket, or one HTTP request. */
export interface CallContext {
  readonly port: Port;
  readonly transport: "websocket" | "http";
  readonly address: string;
  /** Aborts when nobody is left to take an answer. */
  readonly signal: AbortSignal;
  /** Absent until sign-in, on a circle that requires it. */
  caller: Caller | undefined;
  /** The nonce that a WebSocket last asked for. */
  nonce?: Nonce;
  calls: number;
  failedSignIns: number;
}

export type PortMethod = Method<CallContext>;
