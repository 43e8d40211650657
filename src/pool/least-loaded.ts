import { type BoundedMap, boundedMap } from "./bounded-map.js";

const MAX_SESSIONS = 100_000;

/** Chooses the least loaded of some candidates, but keeps a session with the one that it used last. */
export class LeastLoaded<Candidate extends object> {
  readonly #sessions?: BoundedMap<Candidate>;

  /** A session that is idle for `sessionTtlMs` is free to move. 0 turns sessions off. */
  constructor(
    private readonly loadOf: (candidate: Candidate) => number,
    sessionTtlMs: number,
  ) {
    if (sessionTtlMs <= 0) return;
    this.#sessions = boundedMap(MAX_SESSIONS, Math.ceil(sessionTtlMs));
  }

  /** Ties go to the earliest. A session whose choice is no longer among `candidates` moves. */
  choose(candidates: readonly Candidate[], session?: string): Candidate | undefined {
    const previous = session === undefined ? undefined : this.#sessions?.get(session);
    const chosen = previous && candidates.includes(previous) ? previous : this.#lightest(candidates);
    if (chosen && session !== undefined) this.#sessions?.set(session, chosen);
    return chosen;
  }

  #lightest(candidates: readonly Candidate[]): Candidate | undefined {
    let best: Candidate | undefined;
    for (const candidate of candidates) {
      if (!best || this.loadOf(candidate) < this.loadOf(best)) best = candidate;
    }
    return best;
  }
}
