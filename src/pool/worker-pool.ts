import { requireCount } from "./count.js";
import { LeastLoaded } from "./least-loaded.js";

export interface WorkerPoolOptions<Request, Response> {
  workers: number;
  /** Does one request. `workerId` counts from 0. */
  handle: (request: Request, workerId: number) => Response | Promise<Response>;
  /** Requests that one worker runs at once. Default 1. */
  concurrency?: number;
  /** Requests that may wait at one worker. Default 1,024. */
  capacity?: number;
  /** How long an idle session keeps its worker. Default 60,000. */
  sessionTtlMs?: number;
}

export interface WorkerMetrics {
  workerId: number;
  inFlight: number;
  queued: number;
  capacity: number;
  /** Requests that failed or were refused. */
  errors: number;
}

export class PoolFullError extends Error {
  override readonly name = "PoolFullError";
}

interface Worker {
  id: number;
  inFlight: number;
  errors: number;
  waiting: (() => void)[];
}

/** Sends each request to the least loaded worker, and the requests of one session to the same worker. */
export class WorkerPool<Request, Response> {
  readonly #workers: Worker[];
  readonly #choice: LeastLoaded<Worker>;
  readonly #handle: WorkerPoolOptions<Request, Response>["handle"];
  readonly #concurrency: number;
  readonly #capacity: number;

  constructor({
    workers,
    handle,
    concurrency = 1,
    capacity = 1024,
    sessionTtlMs = 60_000,
  }: WorkerPoolOptions<Request, Response>) {
    const length = requireCount("workers", workers, 1);
    this.#workers = Array.from({ length }, (_, id) => ({ id, inFlight: 0, errors: 0, waiting: [] }));
    this.#choice = new LeastLoaded((worker) => worker.inFlight + worker.waiting.length, sessionTtlMs);
    this.#handle = handle;
    this.#concurrency = requireCount("concurrency", concurrency, 1);
    this.#capacity = requireCount("capacity", capacity, 0);
  }

  /** Rejects with a `PoolFullError` when the chosen worker has no room. */
  async submit(request: Request, session?: string): Promise<Response> {
    const worker = this.#choice.choose(this.#workers, session) as Worker;
    if (worker.inFlight < this.#concurrency) worker.inFlight++;
    else await this.#waitForTurn(worker);
    try {
      return await this.#handle(request, worker.id);
    } catch (error) {
      worker.errors++;
      throw error;
    } finally {
      // The place passes straight to the next in line, so that a newcomer cannot jump it.
      const next = worker.waiting.shift();
      if (next) next();
      else worker.inFlight--;
    }
  }

  metrics(): WorkerMetrics[] {
    return this.#workers.map(({ id, inFlight, waiting, errors }) => ({
      workerId: id,
      inFlight,
      queued: waiting.length,
      capacity: this.#capacity,
      errors,
    }));
  }

  #waitForTurn(worker: Worker): Promise<void> {
    if (worker.waiting.length < this.#capacity) return new Promise((resolve) => worker.waiting.push(resolve));
    worker.errors++;
    throw new PoolFullError(`Worker ${worker.id} already has ${this.#capacity} requests waiting.`);
  }
}
