import { tryParseJson } from "../base/json.js";
import { JobNotFoundError, UnavailableError } from "./errors.js";
import { type RunOutputs, splitOutputs } from "./express.js";
import type { Links } from "./links.js";
import { toResult } from "./records.js";
import { closedError, listOf } from "./script-runner.js";
import type { JobResult, StoredJob } from "./types.js";

const SHORTEST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 500;
const PAUSE_PER_AGE = 1 / 8;
const MAX_ASKED = 500;
const OUTAGE_SECONDS = 30;

/** One caller's wait for one job. */
export interface Waiter {
  readonly id: string;
  readonly result: Promise<JobResult>;
  settle(result: JobResult | Error): void;
  readonly since: number;
  /** When to ask Redis about the job. Never, until it is known to be there. */
  askAt: number;
  /** When Redis last answered about the job. */
  answeredAt: number;
  /** When the job's circle was found to have no actor, if that still holds. */
  unservedAt?: number;
}

interface Collected {
  ended: StoredJob[];
  missing: string[];
  /** Jobs whose circle has no actor of ours, with their timeouts. */
  unserved: Record<string, number>;
  /** Jobs that another program's actor has taken. */
  foreign: Record<string, true>;
}

/**
 * Everyone who awaits a job, on no connection of their own. Our actors announce outcomes. Asking, less often as a job
 * grows older, covers lost announcements and other programs' actors.
 */
export class Waiters {
  readonly #byId = new Map<string, Waiter[]>();
  #timer?: NodeJS.Timeout;
  #timerAt = Number.POSITIVE_INFINITY;
  #asking = false;

  constructor(
    private readonly links: Links,
    private readonly watcher: string,
  ) {
    links.listener.on("message", (_channel: string, message: string) => this.#hear(message));
  }

  add(id: string, signal?: AbortSignal): Waiter {
    let settle!: Waiter["settle"];
    const result = new Promise<JobResult>((resolve, reject) => {
      const abort = (): void => settle(signal?.reason instanceof Error ? signal.reason : new Error(signal?.reason));
      signal?.addEventListener("abort", abort);
      settle = (outcome) => {
        signal?.removeEventListener("abort", abort);
        this.#remove(waiter);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
    });
    const now = performance.now();
    const waiter: Waiter = { id, result, settle, since: now, answeredAt: now, askAt: Number.POSITIVE_INFINITY };
    this.#byId.set(id, this.#byId.get(id)?.concat(waiter) ?? [waiter]);
    return waiter;
  }

  /** The job is in Redis. With an actor of ours, asking is only a safety net. */
  expect(waiter: Waiter, hasOurActor: boolean): void {
    const now = performance.now();
    const pause = hasOurActor && this.links.subscribed ? LONGEST_PAUSE_MS : (now - waiter.since) * PAUSE_PER_AGE;
    this.#askAt(waiter, now + Math.min(Math.max(pause, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS));
  }

  askNow(waiter: Waiter): void {
    this.#askAt(waiter, performance.now());
  }

  close(): void {
    clearTimeout(this.#timer);
    for (const id of this.#byId.keys()) this.#settle(id, closedError());
  }

  #askAt(waiter: Waiter, time: number): void {
    if (!this.#byId.has(waiter.id)) return;
    waiter.askAt = time;
    this.#schedule(time);
  }

  #remove(waiter: Waiter): void {
    const others = this.#byId.get(waiter.id)?.filter((other) => other !== waiter);
    if (others?.length) this.#byId.set(waiter.id, others);
    else this.#byId.delete(waiter.id);
  }

  #settle(id: string, result: JobResult | Error): void {
    for (const waiter of this.#byId.get(id) ?? []) waiter.settle(result);
  }

  #hear(message: string): void {
    for (const notice of listOf(tryParseJson(message) as (StoredJob | RunOutputs)[])) {
      if (Array.isArray(notice.ids)) for (const outcome of splitOutputs(notice as RunOutputs)) this.#learn(outcome);
      else this.#learn(notice as StoredJob);
    }
  }

  #learn(outcome: StoredJob): void {
    const id = outcome.id as string;
    const isWhole = outcome.output !== undefined || outcome.error !== undefined;
    if (isWhole) this.#settle(id, toResult(outcome));
    else for (const waiter of this.#byId.get(id) ?? []) this.askNow(waiter);
  }

  #schedule(at: number): void {
    if (this.#asking || at >= this.#timerAt) return;
    clearTimeout(this.#timer);
    this.#timerAt = at;
    this.#timer = setTimeout(() => void this.#tick(), Math.max(at - performance.now(), 0));
  }

  async #tick(): Promise<void> {
    this.#timerAt = Number.POSITIVE_INFINITY;
    this.#asking = true;
    const began = performance.now();
    const due = this.#all().filter((waiter) => waiter.askAt <= began + 1);
    for (let at = 0; at < due.length; at += MAX_ASKED) await this.#ask(due.slice(at, at + MAX_ASKED));
    this.#asking = false;
    const next = this.#all().reduce((soonest, waiter) => Math.min(soonest, waiter.askAt), Number.POSITIVE_INFINITY);
    // However many wait, asking after them takes a small share of Redis's time.
    const rest = Math.min(due.length / 5, 5000);
    this.#schedule(Math.max(next, performance.now() + Math.max(rest, SHORTEST_PAUSE_MS / 2)));
  }

  #all(): Waiter[] {
    return [...this.#byId.values()].flat();
  }

  async #ask(waiters: Waiter[]): Promise<void> {
    for (const waiter of waiters) this.expect(waiter, true);
    let reply: Collected;
    try {
      reply = await this.links.scripts.run("collect", { watcher: this.watcher, ids: waiters.map(({ id }) => id) });
    } catch (error) {
      for (const waiter of waiters) if (hasPassed(OUTAGE_SECONDS, waiter.answeredAt)) waiter.settle(error as Error);
      return;
    }
    for (const outcome of listOf(reply.ended)) this.#settle(outcome.id as string, toResult(outcome));
    for (const id of listOf(reply.missing)) this.#settle(id, new JobNotFoundError(id));
    // A listener that died silently is replaced when it leaves this unanswered.
    if (listOf(reply.ended).length > 0) this.links.listener.ping().catch(() => {});
    for (const waiter of waiters) {
      const timeout = Object.hasOwn(reply.unserved, waiter.id) ? reply.unserved[waiter.id] : undefined;
      if (timeout !== undefined || Object.hasOwn(reply.foreign, waiter.id)) this.expect(waiter, false);
      waiter.answeredAt = performance.now();
      // Time in which we could not look does not count: after a sleep or an outage, leases are about to be renewed.
      waiter.unservedAt = timeout === undefined ? undefined : (waiter.unservedAt ?? waiter.answeredAt);
      if (timeout !== undefined && hasPassed(timeout, waiter.unservedAt)) waiter.settle(noActor(waiter.id, timeout));
    }
  }
}

const hasPassed = (seconds: number, since = Number.POSITIVE_INFINITY): boolean =>
  performance.now() - since > seconds * 1000;

const noActor = (id: string, seconds: number): UnavailableError =>
  new UnavailableError(`Timed out: no actor took job ${id} within ${seconds} s. It is still queued.`);
