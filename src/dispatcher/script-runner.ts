import type { Redis } from "ioredis";
import { messageOf } from "../base/errors.js";
import { UnavailableError } from "./errors.js";
import type { ScriptName } from "./scripts.js";

type DefinedCommands = Partial<Record<string, (argument: string) => Promise<unknown>>>;

/** Lua cannot tell an empty list from an empty object. */
export const listOf = <Item>(list: Item[] | undefined): Item[] => (Array.isArray(list) ? list : []);

/** Runs our Lua scripts on one connection. ioredis loads each again when Redis has forgotten it. */
export class ScriptRunner<Name extends string = ScriptName> {
  readonly #unanswered = new Set<(error: Error) => void>();
  #closed = false;

  constructor(
    readonly redis: Redis,
    private readonly sourceOf: (name: Name) => string,
  ) {}

  async run<Reply>(name: Name, request: object): Promise<Reply> {
    return JSON.parse(await this.call<string>(name, request));
  }

  /** For a script whose reply is not one JSON text. */
  call<Reply>(name: Name, request: object): Promise<Reply> {
    if (this.#closed) return Promise.reject(closedError());
    const command = `hero_${name}`;
    const commands = this.redis as unknown as DefinedCommands;
    if (!commands[command]) this.redis.defineCommand(command, { numberOfKeys: 0, lua: this.sourceOf(name) });
    return new Promise((resolve, reject) => {
      this.#unanswered.add(reject);
      commands[command]?.(toJson(request))
        .then((reply) => resolve(reply as Reply))
        .catch((error) => reject(unavailable(error)))
        .finally(() => this.#unanswered.delete(reject));
    });
  }

  /** ioredis would leave commands hanging if it is closed between two attempts to connect. */
  close(): void {
    this.#closed = true;
    for (const reject of this.#unanswered) reject(closedError());
    this.redis.disconnect();
  }
}

export const closedError = (): UnavailableError => new UnavailableError("The connection to Redis has been closed.");

const unavailable = (cause: unknown): UnavailableError => {
  const gaveUp = cause instanceof Error && cause.name === "MaxRetriesPerRequestError";
  return new UnavailableError(gaveUp ? "Redis cannot be reached." : `Redis refused: ${messageOf(cause)}`, { cause });
};

/** Redis's JSON parser refuses half a surrogate pair, which would fail every job of a batch. */
const toJson = (value: object): string => {
  const json = JSON.stringify(value);
  if (!json.includes("\\ud")) return json;
  return json.replace(/\\(?:\\|ud[89a-f][0-9a-f]{2})/g, (found) => (found.length === 2 ? found : "\uFFFD"));
};
