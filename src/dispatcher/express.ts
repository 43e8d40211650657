// Small plain jobs travel in runs, which is what makes them cheap for Redis: lua/lib/express.lua is the other side.

import { addTimings, type Timings } from "./stats.js";
import type { StoredJob } from "./types.js";
import type { ClaimedJob, Outcome } from "./work.js";

const MAX_SLIP_LENGTH = 4096;
const MAX_RUN_JOBS = 256;
const NOT_PLAIN = ["deadline", "dependencies", "signatures", "signed_job", "cost", "concurrent"] as const;

/** New jobs that differ only in their ids and scripts. */
export interface NewRun {
  shared: StoredJob;
  ids: string[];
  scripts: string[];
  watch?: true;
}

/** What a run of jobs gave, by place. */
export interface RunOutputs {
  ids: string[];
  outputs: string[];
  values: string[];
  logs: (string | false)[];
}

/** Jobs of one claim and one caller that succeeded without touching the store. */
interface FinishedRun extends RunOutputs {
  token: string;
  caller: string;
  watcher?: string;
  timings: Timings;
}

type TimedOutcome = Outcome & { timings: Timings };

/** A job with how it went. */
export interface Ended {
  job: ClaimedJob;
  outcome: Outcome;
}

export const suitsSlip = (job: StoredJob): boolean =>
  NOT_PLAIN.every((field) => job[field] === undefined) &&
  (job.script?.length ?? 0) + (job.input?.length ?? 0) + (job.env_vars?.length ?? 0) <= MAX_SLIP_LENGTH;

export const startRun = (job: StoredJob, watch?: true): NewRun => {
  const shared: StoredJob = {};
  for (const field in job) if (isShared(field)) shared[field] = job[field];
  return { shared, ids: [job.id as string], scripts: [job.script as string], watch };
};

const isShared = (field: string): boolean => field !== "id" && field !== "script";

/** Adds the job to the run if it is like the others, and says whether it was. */
export const joinRun = (run: NewRun, job: StoredJob, watch?: true): boolean => {
  if (run.watch !== watch) return false;
  for (const field in job) if (job[field] !== run.shared[field] && isShared(field)) return false;
  for (const field in run.shared) if (job[field] === undefined) return false;
  run.ids.push(job.id as string);
  run.scripts.push(job.script as string);
  return true;
};

/**
 * Reads what one claim gave. A slip is four lines: the id, the ticket, the other fields as JSON, and the script. A job
 * without one comes as an empty line and then its whole hash as JSON.
 */
export const readClaims = (claims: string[], token: string): ClaimedJob[] => {
  let sharedJson = "";
  let shared: StoredJob = {};
  return claims.map((claim) => {
    const afterId = claim.indexOf("\n");
    if (afterId === 0) return readHash(claim, token);
    const afterTicket = claim.indexOf("\n", afterId + 1);
    const afterShared = claim.indexOf("\n", afterTicket + 1);
    const json = claim.slice(afterTicket + 1, afterShared);
    if (json !== sharedJson) [sharedJson, shared] = [json, JSON.parse(json)];
    const id = claim.slice(0, afterId);
    const ticket = Number(claim.slice(afterId + 1, afterTicket));
    return { id, token, ticket, fields: shared, slipScript: claim.slice(afterShared + 1) };
  });
};

/** These jobs never queued. */
export const readHandedRun = ({ shared, ids, scripts }: NewRun, token: string): ClaimedJob[] =>
  ids.map((id, place) => ({ id, token, ticket: Number(token), fields: shared, slipScript: scripts[place] }));

const readHash = (json: string, token: string): ClaimedJob => {
  const fields: StoredJob = JSON.parse(json);
  return { id: fields.id as string, token, ticket: Number(fields.ticket) || 0, fields, slipScript: undefined };
};

/** The outcomes in their order, with neighbours that can be finished together gathered into runs. */
export const gatherOutcomes = (ended: Ended[]): (TimedOutcome | FinishedRun)[] => {
  const reports: (TimedOutcome | FinishedRun)[] = [];
  let run: FinishedRun | undefined;
  for (const { job, outcome } of ended) {
    const { id, token, output, value, logs, micros } = outcome;
    const queued = Number(token) - job.ticket;
    const isPlain = job.slipScript !== undefined && !outcome.transaction && output !== undefined && value !== undefined;
    if (!isPlain || output.length + value.length + (logs?.length ?? 0) > MAX_SLIP_LENGTH) {
      reports.push(Object.assign(outcome, { timings: addTimings({}, queued, micros) }));
      run = undefined;
      continue;
    }
    const { submitted_by, caller_id, watchers: watcher } = job.fields;
    const caller = submitted_by ?? caller_id ?? "";
    if (run?.token !== token || run.caller !== caller || run.watcher !== watcher || run.ids.length >= MAX_RUN_JOBS) {
      run = { token, caller, watcher, timings: {}, ids: [], outputs: [], values: [], logs: [] };
      reports.push(run);
    }
    run.ids.push(id);
    run.outputs.push(output);
    run.values.push(value);
    run.logs.push(logs ?? false);
    addTimings(run.timings, queued, micros);
  }
  return reports;
};

export const splitOutputs = ({ ids, outputs, values, logs }: RunOutputs): StoredJob[] =>
  ids.map((id, place) => ({ id, output: outputs[place], value: values[place], logs: logs[place] || undefined }));
