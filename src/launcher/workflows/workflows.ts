import type { Coordinator } from "../../coordinator/coordinator.js";
import { runningKey } from "../../coordinator/keys.js";
import type { Circle } from "../circle/circle.js";
import type { Plan } from "../circle/plan.js";

/** How often to look whether another launcher, with the same circles on the same Redis, has workflows running. */
const SHARED_REDIS_LOOK_MS = 5000;

/** The launcher's coordinators: one for each circle that has had a workflow. The others cost a look at one key. */
export class Workflows {
  readonly #coordinators = new Map<string, Promise<Coordinator>>();
  #timer: NodeJS.Timeout | undefined;
  #isStopping = false;

  constructor(private readonly circles: () => Circle[]) {}

  coordinatorOf(plan: Plan): Promise<Coordinator> {
    const home = `${plan.keys.publicKey} ${plan.redisUrl}`;
    const coordinator = this.#coordinators.get(home) ?? this.#open(plan);
    this.#coordinators.set(home, coordinator);
    coordinator.catch(() => this.#coordinators.delete(home));
    return coordinator;
  }

  /** Carries on with the unfinished workflows of a circle that has just started. */
  attend(plan: Plan): void {
    void this.#wakeIfRunning([plan]);
    if (plan.site.redis.isPrivate(plan.redisUrl) || this.#isStopping) return;
    this.#timer ??= setInterval(() => this.#lookAtSharedServers(), SHARED_REDIS_LOOK_MS).unref();
  }

  /** Starts no more steps. */
  drain(): void {
    this.#isStopping = true;
    clearInterval(this.#timer);
    void this.#each((coordinator) => coordinator.drain());
  }

  /** Comes after the circles have stopped, so that steps which ended in their last moments are recorded. */
  async close(): Promise<void> {
    await this.#each((coordinator) => coordinator.close());
  }

  #each(act: (coordinator: Coordinator) => unknown): Promise<unknown> {
    return Promise.allSettled([...this.#coordinators.values()].map((coordinator) => coordinator.then(act)));
  }

  #lookAtSharedServers(): void {
    const plans = this.circles().flatMap(({ plan, run }) => (run?.phase === "up" ? [plan] : []));
    for (const url of new Set(plans.map(({ redisUrl }) => redisUrl))) {
      void this.#wakeIfRunning(plans.filter(({ redisUrl, site }) => redisUrl === url && !site.redis.isPrivate(url)));
    }
  }

  /** The circles are on one Redis, and a single command tells whether any of them has something running. */
  async #wakeIfRunning(plans: Plan[]): Promise<void> {
    const [first] = plans;
    const jobs = first?.site.redis.connected(first.redisUrl);
    if (!first || !jobs) return;
    try {
      if ((await jobs.redis.exists(plans.map(({ keys }) => runningKey(keys.publicKey)))) === 0) return;
      if (plans.length > 1) await Promise.all(plans.map((plan) => this.#wakeIfRunning([plan])));
      else if (!this.#isStopping) await (await this.coordinatorOf(first)).tend();
    } catch (error) {
      first.logger.debug({ err: error }, "Could not look for unfinished workflows");
    }
  }

  async #open({ keys, config, site, redisUrl, logger }: Plan): Promise<Coordinator> {
    const [{ Coordinator }, { CircleRunners }, { redis }] = await Promise.all([
      import("../../coordinator/coordinator.js"),
      import("./circle-runners.js"),
      site.redis.jobs(redisUrl),
    ]);
    const runners = new CircleRunners(this.circles);
    const tenancy = { home: keys.publicKey, circle: config.name, holder: site.actorIds.anyLaunch };
    const coordinator = new Coordinator({ ...tenancy, redis, runners, logger });
    if (this.#isStopping) coordinator.drain();
    return coordinator;
  }
}
