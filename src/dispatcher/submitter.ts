import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { InvalidJobError, QueueFullError, REPLAY_MESSAGE } from "./errors.js";
import { joinRun, type NewRun, startRun, suitsSlip } from "./express.js";
import type { ScriptRunner } from "./script-runner.js";
import type { Receipt, StoredJob } from "./types.js";

const MAX_BATCH_JOBS = 256;
const MAX_BATCH_LENGTH = 4 * 1024 * 1024;
const FIRST_PAUSE_MS = 5;
const LONGEST_PAUSE_MS = 100;

export interface Submission {
  job: StoredJob;
  /** Its id was made just now, so no other job has it. */
  fresh?: boolean;
  /** Store it without starting it. */
  hold?: true;
  /** Only start the job that is stored under this id, and store none. */
  stored?: true;
  /** Have its outcome sent to this dispatcher. */
  watch?: true;
  receipt?: string;
  /** Do not offer to wait for room. */
  last_try?: boolean;
}

type Verdict = "new" | "heard" | "duplicate" | "taken" | "replay" | { full: "caller" | "circle"; wait?: number };

interface Queued {
  entry: Submission;
  resolve(verdict: Verdict): void;
  reject(error: unknown): void;
}

/** Sends all the jobs submitted in one turn of the event loop in one call, in their order. */
export class Submitter {
  #batch: Queued[] = [];
  #length = 0;
  readonly #inFlight = new Set<Promise<void>>();

  constructor(
    private readonly scripts: ScriptRunner,
    private readonly watcher: string,
  ) {}

  async submit(entry: Submission, signal?: AbortSignal): Promise<Receipt> {
    return { id: entry.job.id as string, duplicate: (await this.enter(entry, signal)) === "duplicate" };
  }

  /** "heard" is for a new job whose circle has an actor of ours listening. */
  async enter(entry: Submission, signal?: AbortSignal): Promise<"new" | "heard" | "duplicate"> {
    const { id } = entry.job;
    if (entry.job.signed_job) entry.receipt = randomUUID();
    let verdict = await this.#send(entry);
    if (typeof verdict === "object" && verdict.wait !== undefined) {
      verdict = await this.#waitForRoom(entry, verdict.wait, signal);
    }
    if (verdict === "taken") throw new InvalidJobError(`The id ${JSON.stringify(id)} is already another job's.`);
    if (verdict === "replay") throw new InvalidJobError(REPLAY_MESSAGE);
    if (typeof verdict === "object") throw new QueueFullError(verdict.full);
    return verdict;
  }

  /** Resolves once Redis has answered for everything submitted so far. */
  async settled(): Promise<void> {
    this.flush();
    await Promise.all(this.#inFlight);
  }

  flush(): void {
    const batch = this.#batch;
    if (batch.length === 0) return;
    this.#batch = [];
    this.#length = 0;
    const sent = this.scripts
      .run<Verdict[]>("submit", { watcher: this.watcher, entries: gatherRuns(batch) })
      .then(
        (verdicts) => {
          for (const [index, { resolve }] of batch.entries()) resolve(verdicts[index] as Verdict);
        },
        (error) => {
          for (const { reject } of batch) reject(error);
        },
      )
      .finally(() => this.#inFlight.delete(sent));
    this.#inFlight.add(sent);
  }

  async #waitForRoom(entry: Submission, seconds: number, signal?: AbortSignal): Promise<Verdict> {
    const end = performance.now() + seconds * 1000;
    for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
      await sleep(Math.max(Math.min(pause, end - performance.now()), 0), undefined, { signal });
      entry.last_try = performance.now() >= end;
      const verdict = await this.#send(entry);
      if (typeof verdict !== "object" || verdict.wait === undefined) return verdict;
    }
  }

  #send(entry: Submission): Promise<Verdict> {
    return new Promise((resolve, reject) => {
      if (this.#batch.push({ entry, resolve, reject }) === 1) setImmediate(() => this.flush());
      this.#length += (entry.job.script?.length ?? 0) + (entry.job.input?.length ?? 0);
      if (this.#batch.length >= MAX_BATCH_JOBS || this.#length >= MAX_BATCH_LENGTH) this.flush();
    });
  }
}

const gatherRuns = (batch: Queued[]): (Submission | NewRun)[] => {
  const entries: (Submission | NewRun)[] = [];
  let run: NewRun | undefined;
  for (const { entry } of batch) {
    const { job, watch } = entry;
    const isPlain = entry.fresh && !entry.hold && entry.last_try === undefined && suitsSlip(job);
    if (isPlain && run && joinRun(run, job, watch)) continue;
    run = isPlain ? startRun(job, watch) : undefined;
    entries.push(run ?? entry);
  }
  return entries;
};
