/** A promise with its `resolve`, for something that happens once. */
export interface Latch<Value = void> {
  promise: Promise<Value>;
  open: (value: Value) => void;
}

export const latch = <Value = void>(): Latch<Value> => {
  let open!: (value: Value) => void;
  const promise = new Promise<Value>((resolve) => {
    open = resolve;
  });
  return { promise, open };
};

/** Waits for `work`, but no longer than until `signal` aborts. The work itself goes on, and its outcome is dropped. */
export const unlessAborted = <Value>(work: Promise<Value>, signal: AbortSignal): Promise<Value | undefined> =>
  new Promise((resolve, reject) => {
    const giveUp = (): void => resolve(undefined);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", giveUp));
    if (signal.aborted) giveUp();
    else signal.addEventListener("abort", giveUp, { once: true });
  });

/** As `unlessAborted`, for a number of milliseconds. */
export const within = <Value>(work: Promise<Value>, milliseconds: number): Promise<Value | undefined> =>
  new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, milliseconds, undefined);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
