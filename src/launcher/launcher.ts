import { join } from "node:path";
import { InputError, messageOf } from "../base/errors.js";
import { abortable, deadlineIn, latch } from "../base/waiting.js";
import { findCircle } from "../config/circle-name.js";
import { parseRedisUrl, redactRedisUrl } from "../config/redis-url.js";
import type { Config } from "../config/types.js";
import { requireSoundHandlers } from "./check-handlers.js";
import { PortError } from "./circle/ports.js";
import { ConfigSource } from "./config-source.js";
import { serveControl } from "./control/serve.js";
import type { SocketServer } from "./control/socket-server.js";
import { DashboardHost } from "./dashboard/host.js";
import { withFigures } from "./figures.js";
import { Fleet } from "./fleet.js";
import { LogFile } from "./logs/log-file.js";
import type { LauncherOptions } from "./options.js";
import { UsageMeter } from "./process/usage.js";
import { createSite, type Site } from "./site.js";
import { sourcesOf } from "./sources.js";
import { openStateFolder, type StateFolder } from "./state/folder.js";
import { LOG_FILE, stateDirOf } from "./state/location.js";
import type { Changes, CircleStatus, LauncherStatus } from "./status.js";
import { watchFiles } from "./watch.js";
import { describeChanges } from "./wording.js";

/** One launch: a config's circles with their Redis, log and control socket, from `open` to `stop`. */
export class Launcher {
  readonly site: Site;
  readonly fleet: Fleet;
  readonly usage: UsageMeter;
  /** Circles that the config has, but that the control API keeps out of this launch. */
  unmonitored: { name: string }[] = [];
  phase: LauncherStatus["event"] = "starting";
  readonly dashboard: DashboardHost = new DashboardHost(this);
  readonly #logFile: LogFile;
  readonly #stopping = new AbortController();
  readonly #forced = new AbortController();
  readonly #stopped = latch<Error | undefined>();
  #control: Promise<SocketServer> | undefined;

  /** Validates the config and takes the state folder. Nothing runs until `start`, and `stop` is due in any case. */
  static async open(options: LauncherOptions): Promise<Launcher> {
    if (options.redisUrl && options.durable) {
      throw new InputError('--durable is for the private Redis. Set "appendfsync always" on the one at --redis-url.');
    }
    if (options.redisUrl) parseRedisUrl(options.redisUrl);
    const source = new ConfigSource(options);
    let config = source.load();
    const state = await openStateFolder(stateDirOf(config.folder, options.stateDir), options.ephemeral);
    try {
      source.stateDir = state.path;
      if (source.created().length > 0) config = source.load();
      return new Launcher(options, source, config, state);
    } catch (error) {
      state.close();
      throw error;
    }
  }

  private constructor(
    options: LauncherOptions,
    readonly source: ConfigSource,
    public config: Config,
    readonly state: StateFolder,
  ) {
    this.site = createSite(options, state, {
      config: () => this.config,
      circles: () => this.fleet.circles,
      onFailure: (error) => this.#shutDown(error),
    });
    const { logs, graceSeconds } = this.site;
    this.#logFile = new LogFile(join(state.path, LOG_FILE), (error) =>
      logs.logger.warn(`The log file cannot be written: ${messageOf(error)}`),
    );
    logs.subscribe((record) => this.#logFile.write(record));
    const deadline = (): AbortSignal => deadlineIn(graceSeconds * 1000, this.#forced.signal);
    this.fleet = new Fleet({ site: this.site, stateDir: state.path, deadline });
    this.usage = new UsageMeter(() => this.fleet.circles.flatMap(({ pids }) => pids));
  }

  /** Resolves when all has stopped, for whatever reason, with the failure if that was one. */
  get stopped(): Promise<Error | undefined> {
    return this.#stopped.promise;
  }

  /** Aborts when the shutdown begins. */
  get stopping(): AbortSignal {
    return this.#stopping.signal;
  }

  /** Resolves with true when the launch is ready, and false if it was stopped first. A failure is unwound, then thrown. */
  async start(): Promise<boolean> {
    try {
      await abortable(this.#start(), this.stopping);
      this.phase = "ready";
      return true;
    } catch (error) {
      this.#shutDown(error as Error);
      const failure = await this.stopped;
      if (failure) throw failure;
      return false;
    }
  }

  /** Applies the config and its files as they are now. If they are invalid, nothing changes. */
  async reload(): Promise<Changes> {
    const config = this.source.load();
    const wanted = config.circles.filter(({ name }) => !findCircle(this.unmonitored, name));
    const changes = await this.fleet.apply(wanted, async (touched) => {
      if (touched.length > 0) (await import("./check-scripts.js")).requireSoundScripts(touched);
      await requireSoundHandlers(touched, this.site.logs.logger);
      this.config = config;
    });
    const summary = describeChanges(changes);
    if (summary && !this.stopping.aborted) this.site.logs.logger.info(`Reloaded: ${summary}`);
    return changes;
  }

  /** Drains and stops the circles, then Redis. */
  async stop(): Promise<void> {
    this.#shutDown();
    await this.stopped;
  }

  /** As `stop`, waiting for nothing. */
  async force(): Promise<void> {
    this.#forced.abort();
    await this.stop();
  }

  /** What is known without asking Redis or the system. */
  snapshot(): LauncherStatus<CircleStatus> {
    const { redis } = this.site;
    const isRedisUsed = this.config.circles.some((circle) => !circle.redis_url);
    return {
      event: this.phase,
      circles: this.fleet.circles.map((circle) => circle.status()),
      pid: process.pid,
      config: this.config.file ?? null,
      state_dir: this.state.path,
      redis_url: isRedisUsed ? redactRedisUrl(redis.defaultUrl) : null,
      dashboard_url: this.dashboard.current?.url ?? null,
    };
  }

  async status(): Promise<LauncherStatus> {
    const circles = await withFigures(this.fleet.circles, this.usage);
    return { ...this.snapshot(), circles };
  }

  async #start(): Promise<void> {
    const { redis, logs, options } = this.site;
    this.stopping.throwIfAborted();
    for (const warning of this.config.warnings) logs.logger.warn(warning);
    await requireSoundHandlers(this.config.circles, logs.logger);
    this.stopping.throwIfAborted();
    this.#control = serveControl(this);
    await this.#control;
    if (options.ui !== undefined) await this.dashboard.open({ host: "127.0.0.1", port: options.ui });
    this.stopping.throwIfAborted();
    const applied = this.fleet.apply(this.config.circles, async (circles) => {
      if (circles.some((circle) => !circle.redis_url)) await abortable(redis.reach(redis.defaultUrl), this.stopping);
    });
    if (options.watch) {
      const files = (): string[] => [this.config.file ?? [], ...this.config.circles.map(sourcesOf)].flat();
      void watchFiles({ files, reload: () => this.reload(), logger: logs.logger, signal: this.stopping });
    }
    await applied;
    const failures = this.fleet.circles.map(({ run }) => run?.failure);
    const fatal = failures.find((failure) => failure instanceof PortError || failure instanceof InputError);
    if (fatal) throw fatal;
  }

  #shutDown(failure?: Error): void {
    if (this.phase === "stopping") return;
    this.phase = "stopping";
    this.#stopping.abort();
    if (!failure) this.site.logs.logger.info("Stopping");
    this.#close().then(
      () => this.#stopped.open(failure),
      (error) => this.#stopped.open(failure ?? error),
    );
  }

  async #close(): Promise<void> {
    const { redis, reaper, workflows } = this.site;
    this.usage.close();
    workflows.drain();
    await this.fleet.close();
    await workflows.close();
    this.dashboard.close();
    await redis.close(this.#forced.signal);
    const control = await this.#control?.catch(() => undefined);
    this.#logFile.close();
    control?.close();
    this.state.close();
    await reaper.close();
  }
}
