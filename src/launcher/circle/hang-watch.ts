import { within } from "../../base/waiting.js";
import type { Jobs } from "../../dispatcher/jobs.js";
import type { LiveActor } from "../../dispatcher/stats.js";

const LOOK_EVERY_MS = 30_000;
const REDIS_PATIENCE_MS = 5000;
/** Looks are counted, and not time, so that a sleeping machine or a suspended launcher costs an actor one at most. */
const MAX_MISSES = 3;

export interface WatchedActor {
  actorId: string;
  workerId: string;
  jobs: () => Jobs | undefined;
  onHung: () => void;
}

/** Finds actors that live but do nothing: those that stay without a lease while their Redis answers us. */
export class HangWatch {
  readonly #misses = new Map<WatchedActor, number>();
  #timer: NodeJS.Timeout | undefined;

  add(actor: WatchedActor): void {
    this.#misses.set(actor, 0);
    // One timer for all, since waking up is most of what a look costs.
    this.#timer ??= setInterval(() => this.#look(), LOOK_EVERY_MS).unref();
  }

  remove(actor: WatchedActor): void {
    this.#misses.delete(actor);
    if (this.#misses.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #look(): void {
    const asked = new Map<string, Promise<LiveActor[] | undefined>>();
    for (const [actor, misses] of this.#misses) {
      const answer = asked.get(actor.workerId) ?? leasedActors(actor);
      asked.set(actor.workerId, answer);
      void answer.then((leased) => this.#note(actor, leased?.every(({ id }) => id !== actor.actorId) ? misses + 1 : 0));
    }
  }

  #note(actor: WatchedActor, misses: number): void {
    if (!this.#misses.has(actor)) return;
    this.#misses.set(actor, misses);
    if (misses >= MAX_MISSES) actor.onHung();
  }
}

/** Nothing if Redis does not say. */
const leasedActors = async ({ jobs, workerId }: WatchedActor): Promise<LiveActor[] | undefined> => {
  const server = jobs();
  return server?.connected ? within(server.actors(workerId), REDIS_PATIENCE_MS).catch(() => undefined) : undefined;
};
