import { Readable } from "node:stream";
import { requireCount } from "./count.js";

export interface ProcessAllOptions<Item, Context> {
  items: AsyncIterable<Item> | Iterable<Item>;
  process: (item: Item, context: Context) => unknown;
  /** Given to every call of `process`. */
  context?: Context;
  /** Items in process at once. Default 8. */
  workers?: number;
  /** Items read ahead of the workers. Default 100. */
  buffer?: number;
  /** With this, a failed item is counted and the run goes on. Without it, the first failure ends the run. */
  onError?: (error: unknown, item: Item) => unknown;
  signal?: AbortSignal;
}

export interface ProcessAllResult {
  succeeded: number;
  failed: number;
}

/** Feeds `items` to several processors through a bounded buffer. It settles only when no item is in process. */
export const processAll = async <Item, Context = undefined>(
  options: ProcessAllOptions<Item, Context>,
): Promise<ProcessAllResult> => {
  const { items, process, context, onError, signal, workers = 8, buffer = 100 } = options;
  requireCount("workers", workers, 1);
  const result = { succeeded: 0, failed: 0 };
  const failures: unknown[] = [];
  const source = Readable.from(boxed(items, failures), { highWaterMark: requireCount("buffer", buffer, 1), signal });
  const queue: AsyncIterableIterator<[Item]> = source[Symbol.asyncIterator]();

  const work = async (): Promise<void> => {
    for await (const [item] of queue) {
      if (source.destroyed && !source.readableEnded) return;
      try {
        await process(item, context as Context);
        result.succeeded++;
      } catch (error) {
        if (!onError) throw error;
        result.failed++;
        await onError(error, item);
      }
    }
  };
  const stop = (error: unknown): void => {
    failures.push(error);
    source.destroy();
  };

  await Promise.all(Array.from({ length: workers }, () => work().catch(stop)));
  signal?.throwIfAborted();
  if (failures.length > 0) throw failures[0];
  return result;
};

/** Boxed because a stream takes `null` for its end. A failure is set aside, or the stream would drop what it has read. */
async function* boxed<Item>(items: AsyncIterable<Item> | Iterable<Item>, failures: unknown[]): AsyncGenerator<[Item]> {
  try {
    for await (const item of items) yield [item];
  } catch (error) {
    failures.push(error);
  }
}
