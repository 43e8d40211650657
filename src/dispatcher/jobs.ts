import { randomBytes, randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { InputError } from "../base/errors.js";
import { within } from "../base/waiting.js";
import type { ConnectOptions } from "./connection.js";
import { InvalidJobError, JobNotFoundError, JobStateError, QueueFullError, REPLAY_MESSAGE } from "./errors.js";
import { encodeJob } from "./job-fields.js";
import { closeLinks, type Links, openLinks } from "./links.js";
import { SUMMARY_FIELDS, toRecord, toSummary } from "./records.js";
import { listOf } from "./script-runner.js";
import type { ScriptName } from "./scripts.js";
import { encodeSettings, type QueueConfig } from "./settings.js";
import { type LiveActor, type QueueStats, readStats } from "./stats.js";
import { type Submission, Submitter } from "./submitter.js";
import type { JobPage, JobRecord, JobResult, JobSpec, ListOptions, Receipt, StoredJob, WaitOptions } from "./types.js";
import { Waiters } from "./waiters.js";

const MAX_PAGE_SIZE = 1000;
const DEFAULT_PAGE_SIZE = 100;
const PREVIEW_BYTES = 120;
const CLEAR_BATCH = 500;
const CLOSE_PATIENCE_MS = 1000;

interface ChangeReply {
  missing?: true;
  changed?: boolean;
  status?: string;
  replay?: true;
  full?: "caller" | "circle";
}

/** The jobs of every circle on one Redis, over two connections. */
export class Jobs {
  readonly #links: Links;
  readonly #submitter: Submitter;
  readonly #waiters: Waiters;

  private constructor(links: Links, watcher: string) {
    this.#links = links;
    this.#submitter = new Submitter(links.scripts, watcher);
    this.#waiters = new Waiters(links, watcher);
  }

  static async connect(redisUrl: string, { logger }: Pick<ConnectOptions, "logger"> = {}): Promise<Jobs> {
    const watcher = randomBytes(9).toString("base64url");
    return new Jobs(await openLinks(redisUrl, `hero:notices:${watcher}`, { logger }), watcher);
  }

  /** Whether Redis can be reached at this moment. */
  get connected(): boolean {
    return this.#links.scripts.redis.status === "ready";
  }

  /** The connection, for other folders' own keys. Nothing may block or close it. */
  get redis(): Redis {
    return this.#links.scripts.redis;
  }

  /** Stores a job without starting it. It counts as pending. With `watch`, a later `wait` hears of its end sooner. */
  async create(spec: JobSpec, { watch }: { watch?: true } = {}): Promise<Receipt> {
    return this.#submitter.submit({ ...toSubmission(spec), hold: true, watch });
  }

  /** Stores a job and starts it. If the id is that of the caller's `created` job, that one starts. */
  async submit(spec: JobSpec, { signal }: WaitOptions = {}): Promise<Receipt> {
    return this.#submitter.submit(toSubmission(spec), signal);
  }

  /** Submits a job and waits for it, as `wait` does. */
  async run(spec: JobSpec, { signal }: WaitOptions = {}): Promise<JobResult> {
    signal?.throwIfAborted();
    const entry = toSubmission(spec);
    entry.watch = true;
    if (!entry.fresh) {
      // The id may be another caller's, whose outcome must not be heard before the refusal.
      const { id } = await this.#submitter.submit(entry, signal);
      return this.wait(id, { signal });
    }
    return this.#submitAndWait(entry, signal);
  }

  /**
   * Waits however long the queue is, and throws a `JobFailedError` if the job fails. When the circle has had no actor
   * for as long as the job's timeout, it throws an `UnavailableError`, and the job stays queued.
   */
  async wait(id: string, { signal }: WaitOptions = {}): Promise<JobResult> {
    signal?.throwIfAborted();
    const waiter = this.#waiters.add(id, signal);
    this.#waiters.askNow(waiter);
    return waiter.result;
  }

  /** As `start` and then `wait`, but batched like `run`. It never stores a job, so one that has expired stays gone. */
  async runStored(id: string, { signal }: WaitOptions = {}): Promise<JobResult> {
    signal?.throwIfAborted();
    return this.#submitAndWait({ job: { id }, stored: true }, signal);
  }

  /** Starts a `created` job. Any other is left as it is. */
  async start(id: string): Promise<void> {
    await this.#change("start", id);
  }

  /** Ends a queued or running job as `Cancelled`. False if it had already ended. */
  async stop(id: string): Promise<boolean> {
    return (await this.#change("stop", id)).changed === true;
  }

  /** Queues an ended job again. */
  async retry(id: string): Promise<void> {
    await this.#change("retry", id);
  }

  async get(id: string): Promise<JobRecord> {
    const { job } = await this.#run<{ job?: StoredJob }>("get", { id: String(id) });
    if (!job) throw new JobNotFoundError(id);
    return toRecord(job);
  }

  /** Removes a job and its reply, stopping it first if need be. */
  async delete(id: string): Promise<void> {
    const { deleted } = await this.#run<{ deleted: number }>("delete", { id: String(id) });
    if (deleted === 0) throw new JobNotFoundError(id);
  }

  /** Deletes all of a circle's jobs, or one caller's, and gives their number. */
  async clear(workerId: string, caller?: string): Promise<number> {
    const request = { worker_id: workerId, caller, batch: CLEAR_BATCH };
    for (let total = 0; ; ) {
      const { deleted, more } = await this.#run<{ deleted: number; more: boolean }>("delete", request);
      total += deleted;
      if (!more) return total;
    }
  }

  async list(workerId: string, options: ListOptions = {}): Promise<JobPage> {
    const { caller, status, cursor, limit = DEFAULT_PAGE_SIZE } = options;
    if (!Number.isInteger(limit) || limit < 1 || limit > MAX_PAGE_SIZE) {
      throw new InputError(`The limit of a page must be a whole number from 1 to ${MAX_PAGE_SIZE}.`);
    }
    if (cursor !== undefined && !/^\d{1,17}$/.test(cursor)) {
      throw new InputError("The cursor must be the next_cursor of an earlier page.");
    }
    const request = { worker_id: workerId, caller, status, cursor, limit, fields: SUMMARY_FIELDS };
    const preview_bytes = options.preview ? PREVIEW_BYTES : undefined;
    const page = await this.#run<{ jobs: StoredJob[]; next_cursor?: string }>("list", { ...request, preview_bytes });
    return { jobs: listOf(page.jobs).map(toSummary), next_cursor: page.next_cursor };
  }

  stats(workerId: string): Promise<QueueStats> {
    this.#submitter.flush();
    return readStats(this.#links.scripts, workerId);
  }

  /** Our actors whose lease is current, wherever they run. */
  async actors(workerId: string): Promise<LiveActor[]> {
    return (await this.stats(workerId)).actors;
  }

  /** Stores a circle's scheduler settings and default timeout, for every producer and actor to follow. */
  async configure(workerId: string, config: QueueConfig): Promise<void> {
    await this.#run("configure", { worker_id: workerId, ...encodeSettings(config) });
  }

  /**
   * Queues a dead actor's jobs again at once, and gives their number. Pass `blame: false` when it was killed for
   * reasons of our own, so that this does not count toward `ActorLost`.
   */
  async releaseActor(workerId: string, actorId: string, { blame = true } = {}): Promise<number> {
    const request = { worker_id: workerId, actor: actorId, blame };
    return (await this.#run<{ released: number }>("release", request)).released;
  }

  /** Sends what has been submitted, then disconnects. Whoever still waits gets an `UnavailableError`. */
  async close(): Promise<void> {
    if (this.connected) await within(this.#submitter.settled(), CLOSE_PATIENCE_MS);
    closeLinks(this.#links);
    this.#waiters.close();
  }

  /** The outcome may be announced before the submission is answered, so the wait begins first. */
  #submitAndWait(entry: Submission, signal?: AbortSignal): Promise<JobResult> {
    const waiter = this.#waiters.add(entry.job.id as string, signal);
    const expect = (verdict: string): void => this.#waiters.expect(waiter, verdict === "heard");
    this.#submitter.enter(entry, signal).then(expect, waiter.settle);
    return waiter.result;
  }

  /** Whatever was submitted earlier reaches Redis first. */
  #run<Reply>(script: ScriptName, request: object): Promise<Reply> {
    this.#submitter.flush();
    return this.#links.scripts.run(script, request);
  }

  async #change(script: "start" | "stop" | "retry", id: string): Promise<ChangeReply> {
    const reply = await this.#run<ChangeReply>(script, { id: String(id) });
    if (reply.missing) throw new JobNotFoundError(id);
    if (reply.status) throw new JobStateError(`Job ${JSON.stringify(id)} has not ended: it is ${reply.status}.`);
    if (reply.replay) throw new InvalidJobError(REPLAY_MESSAGE);
    if (reply.full) throw new QueueFullError(reply.full);
    return reply;
  }
}

const toSubmission = (spec: JobSpec): Submission => {
  const job = encodeJob(spec);
  const fresh = job.id === undefined;
  job.id ??= randomUUID();
  return { job, fresh, watch: undefined };
};
