import { latch } from "../../base/waiting.js";
import type { Child } from "../process/child.js";
import { Supervisor, type SupervisorOptions } from "../process/supervisor.js";

/** A circle's actor processes on this machine. */
export class ActorGroup {
  readonly #supervisors: Supervisor[] = [];
  readonly #leaving = new Set<Supervisor>();
  readonly #allFailed = latch();
  #restartsOfGone = 0;

  constructor(private readonly actor: Omit<SupervisorOptions, "onChange">) {}

  get children(): Child[] {
    return [...this.#supervisors, ...this.#leaving].flatMap(({ child }) => child ?? []);
  }

  get restarts(): number {
    return this.#supervisors.reduce((sum, { restarts }) => sum + restarts, this.#restartsOfGone);
  }

  get error(): string | undefined {
    return this.#supervisors.find(({ error }) => error)?.error;
  }

  get health(): "running" | "degraded" | "restarting" | "failed" {
    const states = this.#supervisors.map(({ state }) => state);
    if (states.includes("failed")) return states.every((state) => state === "failed") ? "failed" : "degraded";
    return states.includes("restarting") ? "restarting" : "running";
  }

  /** Resolves when each actor takes jobs or has failed. */
  get settled(): Promise<unknown> {
    return Promise.all(this.#supervisors.map(({ settled }) => settled));
  }

  get allFailed(): Promise<void> {
    return this.#allFailed.promise;
  }

  growTo(count: number): void {
    const onChange = (): void => {
      if (this.health === "failed") this.#allFailed.open();
    };
    while (this.#supervisors.length < count) {
      this.#supervisors.push(new Supervisor({ ...this.actor, onChange }));
    }
  }

  /** Failed actors leave first, then the youngest. They may finish their jobs until `deadline` aborts. */
  async shrinkTo(count: number, deadline: AbortSignal): Promise<void> {
    this.#supervisors.sort((a, b) => Number(a.state === "failed") - Number(b.state === "failed"));
    for (const supervisor of this.#supervisors.splice(count)) {
      this.#restartsOfGone += supervisor.restarts;
      this.#leaving.add(supervisor);
    }
    await Promise.all(
      [...this.#leaving].map((supervisor) => supervisor.stop(deadline).then(() => this.#leaving.delete(supervisor))),
    );
  }
}
