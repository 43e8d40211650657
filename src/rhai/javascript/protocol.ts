import type { MessagePort } from "node:worker_threads";

export interface ThreadData {
  path: string;
  /** Takes a `Request`, and gives a `Reply`. `null` only probes whether the thread lives. */
  port: MessagePort;
  /** Goes up by one for each reply, and when the thread ends. */
  flag: Int32Array;
}

/** What a module offers. The thread posts it to its parent once. */
export interface Exports {
  /** The number of parameters of each. */
  functions: Record<string, number>;
  constants: Record<string, unknown>;
}

export interface Request {
  name: string;
  args: unknown[];
}

export type Reply = { value: unknown } | { error: string };
