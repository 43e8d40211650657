/** Rings at the earliest time that it has been set to. Cheap to set and clear often, since its timer is left to run. */
export class Alarm {
  #dueAt = Number.POSITIVE_INFINITY;
  #timerAt = Number.POSITIVE_INFINITY;
  #timer?: NodeJS.Timeout;

  constructor(private readonly ring: () => void) {}

  set(delayMs: number): void {
    this.#dueAt = Math.min(this.#dueAt, performance.now() + delayMs);
    if (this.#dueAt < this.#timerAt) this.#startTimer();
  }

  clear(): void {
    this.#dueAt = Number.POSITIVE_INFINITY;
  }

  close(): void {
    clearTimeout(this.#timer);
    this.#timerAt = Number.NEGATIVE_INFINITY;
  }

  #startTimer(): void {
    clearTimeout(this.#timer);
    this.#timerAt = this.#dueAt;
    this.#timer = setTimeout(() => this.#check(), Math.max(this.#dueAt - performance.now(), 0));
  }

  #check(): void {
    const isDue = this.#dueAt <= this.#timerAt;
    this.#timerAt = Number.POSITIVE_INFINITY;
    if (isDue) {
      this.clear();
      this.ring();
    } else if (Number.isFinite(this.#dueAt)) this.#startTimer();
  }
}
