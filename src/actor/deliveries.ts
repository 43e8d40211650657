import { latch, within } from "../base/waiting.js";
import type { ClaimedJob } from "../dispatcher/work.js";
import type { Delivery } from "../dispatcher/work-queue.js";

/** How long a reply waits for a handover that was sent before it, on the other connection. */
const STRAGGLER_PATIENCE_MS = 50;

/**
 * Jobs reach an actor in the replies to its exchanges, and between those as handovers on its channel. Each delivery
 * names the one before it, so that jobs are taken once and in their order.
 */
export class Deliveries {
  /** The token of the last one taken. With none, nothing is taken until Redis has had back all that we do not hold. */
  #latest?: number;
  #exchange?: { early: Delivery[]; declined: boolean };
  #onTaken?: () => void;

  constructor(private readonly accept: (jobs: ClaimedJob[]) => void) {}

  /** For when a job is going back to the queue, which no later one may overtake. */
  decline(): void {
    this.#latest = undefined;
    if (this.#exchange) this.#exchange.declined = true;
  }

  /** False if it is not ours to take now, and only an exchange can bring its jobs. */
  hear(handover: Delivery): boolean {
    if (this.#latest === handover.after) this.#take(handover);
    else if (this.#exchange) this.#exchange.early.push(handover);
    else return handover.token < (this.#latest ?? 0);
    return true;
  }

  /** Gives what the exchange tells Redis as `received`. */
  beginExchange(): number | undefined {
    this.#exchange = { early: [], declined: false };
    return this.#latest;
  }

  /** False if some jobs were left for another exchange. */
  async endExchange(reply: Delivery): Promise<boolean> {
    if (this.#awaitsStraggler(reply)) await this.#catchUp(reply);
    const { early = [], declined = false } = this.#exchange ?? {};
    this.#exchange = undefined;
    if (declined || this.#awaitsStraggler(reply)) {
      this.decline();
      return false;
    }
    this.#take(reply);
    return early.every((handover) => this.hear(handover));
  }

  #awaitsStraggler({ after }: Delivery): boolean {
    return this.#latest !== undefined && this.#latest < after;
  }

  async #catchUp(reply: Delivery): Promise<void> {
    const caughtUp = latch();
    this.#onTaken = () => this.#awaitsStraggler(reply) || caughtUp.open();
    await within(caughtUp.promise, STRAGGLER_PATIENCE_MS);
    this.#onTaken = undefined;
  }

  #take({ token, jobs }: Delivery): void {
    this.#latest = token;
    if (jobs.length > 0) this.accept(jobs);
    this.#onTaken?.();
  }
}
