import type { LogBook } from "./logs/log-book.js";
import type { LauncherOptions } from "./options.js";
import type { Reaper } from "./process/reaper.js";
import type { RedisServers } from "./redis/servers.js";
import type { Workflows } from "./workflows/workflows.js";

/** What the circles of one launcher share. */
export interface Site {
  options: LauncherOptions;
  /** The config's folder, in which actors run. */
  folder: string;
  logs: LogBook;
  reaper: Reaper;
  redis: RedisServers;
  workflows: Workflows;
  /** How the ids of our actors begin: those of any launch on this state folder, and those of this one. */
  actorIds: { anyLaunch: string; thisLaunch: string };
  /** The launcher's environment without the variables that hold secrets. */
  actorEnvironment: () => NodeJS.ProcessEnv;
  startTimeoutMs: () => number;
}
