import { randomBytes } from "node:crypto";
import { type BoundedMap, boundedMap } from "../../pool/bounded-map.js";
import type { PortLimits } from "../limits.js";
import type { Caller } from "./caller.js";

export interface Session {
  key: string;
  caller: Caller;
  expiresAt: number;
}

/** The bearer keys of callers who signed in over HTTP. */
export class Sessions {
  readonly #sessions: BoundedMap<Session>;
  readonly #lifetimeMs: number;

  constructor({ sessions, sessionMs }: PortLimits) {
    this.#sessions = boundedMap(sessions);
    this.#lifetimeMs = sessionMs;
  }

  open(caller: Caller): Session {
    const session = { key: randomBytes(32).toString("hex"), caller, expiresAt: Date.now() + this.#lifetimeMs };
    this.#sessions.set(session.key, session);
    return session;
  }

  callerOf(key: string): Caller | undefined {
    const session = this.#sessions.get(key);
    return session && session.expiresAt > Date.now() ? session.caller : undefined;
  }
}
