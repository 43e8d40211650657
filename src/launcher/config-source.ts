import { join } from "node:path";
import { findCircle } from "../config/circle-name.js";
import { loadConfig, parseConfig } from "../config/load.js";
import type { Config } from "../config/types.js";
import type { LauncherOptions } from "./options.js";
import { readJsonFile, writeJsonFile } from "./state/json-file.js";

/** A circle's entry, as `service_create` gave it. */
export interface CreatedEntry {
  name: string;
  [key: string]: unknown;
}

/** The user's config together with the circles created through the control API, which the state folder keeps. */
export class ConfigSource {
  /** Until there is a state folder, there are no created circles. */
  stateDir: string | undefined;

  constructor(private readonly options: LauncherOptions) {}

  load(created: CreatedEntry[] = this.created()): Config {
    const { config, host } = this.options;
    const added = created.map((entry) => ({ source: `${this.#path} (${entry.name})`, entry }));
    return typeof config === "string"
      ? loadConfig(config, { host, added })
      : parseConfig(config, process.cwd(), { host, added });
  }

  created(): CreatedEntry[] {
    if (!this.stateDir) return [];
    return readJsonFile<CreatedEntry[]>(this.#path, (list) => list.every(({ name }) => typeof name === "string")) ?? [];
  }

  /** Stores an entry if the config is valid with it. */
  create(entry: CreatedEntry): void {
    this.#store([...this.created(), entry]);
  }

  /** Refuses to delete a circle that another waits for. */
  delete(name: string): void {
    const created = this.created();
    const doomed = findCircle(created, name);
    this.#store(created.filter((entry) => entry !== doomed));
  }

  get #path(): string {
    return join(this.stateDir ?? "", "services.json");
  }

  #store(created: CreatedEntry[]): void {
    this.load(created);
    writeJsonFile(this.#path, created);
  }
}
