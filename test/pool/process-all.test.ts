import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { processAll } from "../../src/pool/process-all.js";

function* upTo(count: number, onRead = () => {}) {
  for (let n = 0; n < count; n++) {
    onRead();
    yield n;
  }
}

test("processes everything with N workers, reading only so far ahead", async () => {
  const context = { sum: 0, read: 0, done: 0, active: 0, mostActive: 0, mostAhead: 0 };
  const result = await processAll({
    items: upTo(1000, () => context.read++),
    workers: 4,
    buffer: 10,
    context,
    process: async (n, shared) => {
      shared.mostActive = Math.max(shared.mostActive, ++shared.active);
      shared.mostAhead = Math.max(shared.mostAhead, shared.read - shared.done);
      await setImmediate();
      shared.sum += n;
      shared.active--;
      shared.done++;
    },
  });
  expect(result).toEqual({ succeeded: 1000, failed: 0 });
  expect(context).toMatchObject({ sum: 499_500, mostActive: 4 });
  expect(context.mostAhead).toBeLessThanOrEqual(4 + 10 + 1);
});

test("with onError, counts failures and goes on", async () => {
  const failed: unknown[] = [];
  const result = await processAll({
    items: [1, null, 3],
    process: (n) => n!.toFixed(),
    onError: (_, item) => failed.push(item),
  });
  expect([result, failed]).toEqual([{ succeeded: 2, failed: 1 }, [null]]);
});

test("without onError, stops at a failure once the others have finished", async () => {
  let active = 0;
  const process = async (n: number) => {
    if (n === 5) throw new Error("five");
    active++;
    await setImmediate();
    active--;
  };
  await expect(processAll({ items: upTo(Number.POSITIVE_INFINITY), process })).rejects.toThrow("five");
  expect(active).toBe(0);
});

test("when the source fails, what it gave is still processed", async () => {
  async function* items() {
    yield* [1, 2, 3];
    throw new Error("source");
  }
  const seen: number[] = [];
  const process = (n: number) => setImmediate().then(() => seen.push(n));
  await expect(processAll({ items: items(), workers: 1, process })).rejects.toThrow("source");
  expect(seen).toEqual([1, 2, 3]);
});

test("starts nothing after its signal", async () => {
  const controller = new AbortController();
  const seen: number[] = [];
  const process = (n: number) => seen.push(n) === 3 && controller.abort(new Error("enough"));
  const run = processAll({ items: upTo(1000), workers: 1, process, signal: controller.signal });
  await expect(run).rejects.toThrow("enough");
  expect(seen).toEqual([0, 1, 2]);
});
