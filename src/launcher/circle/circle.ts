import { messageOf } from "../../base/errors.js";
import { passwordsIn, redactRedisUrl } from "../../config/redis-url.js";
import type { CircleConfig } from "../../config/types.js";
import { workQueueKey } from "../../dispatcher/keys.js";
import type { Site } from "../site.js";
import { fingerprintOf } from "../sources.js";
import type { Credentials } from "../state/key-store.js";
import { type CircleAccess, type CircleState, type CircleStatus, isUp } from "../status.js";
import { CircleRun } from "./circle-run.js";
import type { Plan } from "./plan.js";

/** A circle as the launcher knows it, through all its starts and stops. */
export class Circle {
  plan: Plan;
  /** Of the config and files that it was last given or started with. */
  fingerprint: string;
  run: CircleRun | undefined;
  /** Whether it is meant to run. */
  target: "up" | "down" = "down";
  #isRestarting = false;
  #earlierRestarts = 0;
  #lastAddress: { url: string; port: number } | undefined;

  constructor(site: Site, config: CircleConfig, credentials: Credentials) {
    this.plan = planOf(site, config, credentials);
    this.fingerprint = fingerprintOf(config);
  }

  get name(): string {
    return this.plan.config.name;
  }

  get pids(): number[] {
    return this.run?.actors.children.flatMap(({ pid }) => pid ?? []) ?? [];
  }

  /** Takes effect at its next start. */
  reconfigure(config: CircleConfig, credentials: Credentials): void {
    this.plan = planOf(this.plan.site, config, credentials);
    this.fingerprint = fingerprintOf(config);
  }

  /** Begins a start; `run.settled` tells when it is over. The circle must be stopped. */
  start(after: Circle[]): void {
    this.target = "up";
    this.fingerprint = fingerprintOf(this.plan.config);
    this.#lastAddress = this.run?.server ?? this.#lastAddress;
    this.#earlierRestarts = this.#restarts;
    this.run = new CircleRun(this.plan, {
      after: after.flatMap(({ run }) => run ?? []),
      status: () => ({ state: this.#condition().state, restarts: this.#restarts }),
      lastPort: this.#lastAddress?.port,
    });
  }

  /** With `restarting`, it shows as that until the start that follows is over. */
  async stop(deadline: AbortSignal, restarting = false): Promise<void> {
    this.target = restarting ? "up" : "down";
    this.#isRestarting = restarting;
    await this.run?.stop(deadline);
  }

  /** Holds until the circle's entry in the config changes, or the launcher ends. */
  async scale(actors: number, deadline: AbortSignal): Promise<void> {
    this.plan.config = { ...this.plan.config, actors };
    if (this.run?.phase !== "starting" && this.run?.phase !== "up") return;
    this.run.actors.growTo(actors);
    await this.run.actors.shrinkTo(actors, deadline);
  }

  status(): CircleStatus {
    const { run, plan } = this;
    const { state, error } = this.#condition();

    return {
      name: this.name,
      public_key: plan.keys.publicKey,
      queue: workQueueKey(plan.keys.publicKey),
      url: (run?.server ?? this.#lastAddress)?.url ?? "",
      state,
      pids: this.pids,
      init: run?.init ?? { status: "none", output: null, error: null },
      error: error ? plan.site.logs.withoutSecrets(error) : null,
      uptime: run && isUp(state) ? Math.floor((performance.now() - run.startedAt) / 1000) : 0,
      restarts: this.#restarts,
    };
  }

  access(): CircleAccess {
    const { name, url, state, public_key } = this.status();
    const { keys, adminSecret, redisUrl, config } = this.plan;
    const secrets = { secret_key: keys.secretKey, admin_secret: adminSecret, redis_url: redisUrl };
    return { name, url, state, public_key, ...secrets, tls_cert: config.tls?.cert ?? null };
  }

  get #restarts(): number {
    return this.#earlierRestarts + (this.run?.actors.restarts ?? 0);
  }

  #condition(): { state: CircleState; error?: string } {
    const { run, plan } = this;
    if (!run) return { state: this.target === "up" ? "starting" : "stopped" };
    if (run.phase === "failed") return { state: "failed", error: messageOf(run.failure) };
    if (run.phase === "stopped") return { state: this.#isRestarting ? "restarting" : "stopped" };
    const { health, error } = run.actors;
    if (run.phase !== "up") return { state: this.#isRestarting ? "restarting" : "starting", error };
    if (health !== "running") return { state: health, error };
    if (plan.site.redis.isDown(plan.redisUrl)) {
      return { state: "degraded", error: `Redis does not answer at ${redactRedisUrl(plan.redisUrl)}` };
    }
    return run.init.error === null ? { state: "running" } : { state: "degraded", error: run.init.error };
  }
}

const planOf = (site: Site, config: CircleConfig, credentials: Credentials): Plan => {
  const { logs, redis } = site;
  for (const secret of [credentials.keys.secretKey, credentials.adminSecret, ...passwordsIn(config.redis_url)]) {
    logs.hide(secret);
  }
  const logger = logs.logger.child({ circle: config.name });
  return { ...credentials, config, site, logger, redisUrl: config.redis_url ?? redis.defaultUrl };
};
