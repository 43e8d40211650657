import { setMaxListeners } from "node:events";

/** A promise with its `resolve`, for something that happens once. */
export interface Latch<Value = void> {
  promise: Promise<Value>;
  open: (value: Value) => void;
  isOpen: boolean;
}

export const latch = <Value = void>(): Latch<Value> => {
  let resolve!: (value: Value) => void;
  const result: Latch<Value> = {
    promise: new Promise((settle) => {
      resolve = settle;
    }),
    open: (value) => {
      result.isOpen = true;
      resolve(value);
    },
    isOpen: false,
  };
  return result;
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

/** Waits for `work`, and throws the signal's reason as soon as it aborts. */
export const abortable = async <Value>(work: Promise<Value>, signal: AbortSignal): Promise<Value> => {
  const value = await unlessAborted(work, signal);
  signal.throwIfAborted();
  return value as Value;
};

/** A signal that aborts after a time, or with `force`. Node 20 can collect an `AbortSignal.timeout` inside `any` unfired. */
export const deadlineIn = (milliseconds: number, force: AbortSignal): AbortSignal => {
  const deadline = new AbortController();
  setMaxListeners(0, deadline.signal, force);
  const expire = (): void => {
    // Not with the `signal` option: Node 20 can collect what would remove the listener.
    force.removeEventListener("abort", expire);
    deadline.abort();
  };
  setTimeout(expire, milliseconds).unref();
  force.addEventListener("abort", expire);
  if (force.aborted) expire();
  return deadline.signal;
};
