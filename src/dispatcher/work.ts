// What an actor and its queue say to each other. Threads import this, so it must stay free of Redis.

import type { StoredJob } from "./types.js";

export const MAX_LISTED_KEYS = 100_000;

export interface ClaimedJob {
  id: string;
  /** Of its lease. Jobs that were claimed together have the same. */
  token: string;
  /** When it joined the queue, in microseconds. */
  ticket: number;
  /** Its hash. Jobs that came on slips share one, which has no id and no script. */
  fields: StoredJob;
  slipScript?: string;
}

/** What a job did to the store. It commits with the job's outcome, if every digest still holds. */
export interface TransactionRecord {
  name: string;
  context: string;
  reads: [key: string, digest: string][];
  listings: [prefix: string, digest: string][];
  /** No value means that the key is removed. */
  writes: [key: string, value?: string][];
}

/** How a run went, in the form of the job's hash: `output` or `error`, and what goes with each. */
export interface RunResult {
  output?: string;
  value?: string;
  error?: string;
  error_kind?: string;
  line?: string;
  position?: string;
  logs?: string;
  transaction?: TransactionRecord;
  /** For a signed job, when a replay stops being possible, in epoch milliseconds. */
  valid_until?: number;
}

export interface Outcome extends RunResult {
  id: string;
  token: string;
  micros: number;
}

export type StoreRead = { name: string; context: string } & ({ keys: string[] } | { prefix: string });

/** May answer only the first of the keys, when their values are large. */
export interface StoreValues {
  values: [digest: string, value?: string][];
}

export interface StoreListing {
  keys: string[];
  digest: string;
}

/** How many more jobs an actor can take: `room` of any kind, and beyond that `spare` that are marked concurrent. */
export interface Room {
  room: number;
  spare: number;
}

/** What a job that is still running, or was stopped, has printed. */
export interface Progress {
  id: string;
  token: string;
  /** A JSON list of lines. */
  logs: string;
}
