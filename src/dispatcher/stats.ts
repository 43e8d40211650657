import { listOf, type ScriptRunner } from "./script-runner.js";

/** Upper bounds of the histograms' buckets. They are stored by position, so the list must not change. */
export const BUCKET_SECONDS = [
  0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300,
] as const;

const COUNTERS = [
  "submitted",
  "finished",
  "failed",
  "cancelled",
  "dropped",
  "expired",
  "rejected",
  "retried",
  "conflicts",
  "recovered",
] as const;

const BUSIEST_CALLERS = 10;

export interface Histogram {
  /** As in Prometheus: `count` is of all that took at most `le` seconds. */
  buckets: { le: number; count: number }[];
  count: number;
  /** Seconds. */
  sum: number;
}

/** What an actor says about itself. */
export interface ActorInfo {
  label?: string;
  host: string;
  pid: number;
  concurrency: number;
  started_at: string;
}

export interface LiveActor extends ActorInfo {
  id: string;
  in_flight: number;
}

export interface QueueStats {
  /** Accepted and not yet taken by an actor. */
  pending: number;
  in_flight: number;
  /** Totals that only rise. Each ended job is in one of finished, failed, cancelled, dropped and expired. */
  counters: Record<(typeof COUNTERS)[number], number>;
  queue_time: Histogram;
  run_time: Histogram;
  /** The ten that have submitted most. */
  callers: { caller: string; submitted: number; pending: number }[];
  actors: LiveActor[];
}

type Counts = Partial<Record<string, string>>;

interface StatsReply extends Pick<QueueStats, "pending" | "callers"> {
  counts: Counts;
  actors: { id: string; info: string; in_flight: number }[];
}

export const readStats = async (scripts: ScriptRunner, workerId: string): Promise<QueueStats> => {
  const reply = await scripts.run<StatsReply>("stats", { worker_id: workerId, callers: BUSIEST_CALLERS });
  const actors = listOf(reply.actors).map(({ info, ...actor }) => ({ ...(JSON.parse(info) as ActorInfo), ...actor }));
  const counters = Object.fromEntries(COUNTERS.map((name) => [name, Number(reply.counts[name] ?? 0)]));
  return {
    pending: reply.pending,
    in_flight: actors.reduce((sum, actor) => sum + actor.in_flight, 0),
    counters: counters as QueueStats["counters"],
    queue_time: toHistogram(reply.counts, "queue_time"),
    run_time: toHistogram(reply.counts, "run_time"),
    callers: listOf(reply.callers),
    actors,
  };
};

/** Amounts to add to a circle's histograms, by the names under which they are stored. */
export type Timings = Record<string, number>;

/** Counts one job that queued and ran for so many microseconds. */
export const addTimings = (timings: Timings, queued: number, ran: number): Timings => {
  observe(timings, "queue_time", Math.max(queued, 0));
  observe(timings, "run_time", ran);
  return timings;
};

const observe = (timings: Timings, histogram: string, micros: number): void => {
  const index = BUCKET_SECONDS.findIndex((seconds) => micros <= seconds * 1e6);
  const bucket = `${histogram}:${(index < 0 ? BUCKET_SECONDS.length : index) + 1}`;
  timings[bucket] = (timings[bucket] ?? 0) + 1;
  timings[`${histogram}:sum`] = (timings[`${histogram}:sum`] ?? 0) + micros;
};

const toHistogram = (counts: Counts, name: string): Histogram => {
  const inBucket = (index: number): number => Number(counts[`${name}:${index + 1}`] ?? 0);
  let count = 0;
  const buckets = BUCKET_SECONDS.map((le, index) => {
    count += inBucket(index);
    return { le, count };
  });
  return { buckets, count: count + inBucket(buckets.length), sum: Number(counts[`${name}:sum`] ?? 0) / 1e6 };
};
