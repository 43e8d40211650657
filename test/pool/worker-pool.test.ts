import { expect, test } from "vitest";
import { latch } from "../../src/base/waiting.js";
import { LeastLoaded } from "../../src/pool/least-loaded.js";
import { PoolFullError, WorkerPool } from "../../src/pool/worker-pool.js";

test("spreads requests, keeps sessions together, and reports each worker", async () => {
  const { open, promise: opened } = latch();
  const pool = new WorkerPool({ workers: 2, capacity: 2, handle: (_: string, id) => opened.then(() => id) });
  const answers = [pool.submit("a", "s"), pool.submit("b", "s"), pool.submit("c", "s"), pool.submit("d")];
  await expect(pool.submit("e", "s")).rejects.toThrow(PoolFullError);
  expect(pool.metrics()).toEqual([
    { workerId: 0, inFlight: 1, queued: 2, capacity: 2, errors: 1 },
    { workerId: 1, inFlight: 1, queued: 0, capacity: 2, errors: 0 },
  ]);
  open();
  expect(await Promise.all(answers)).toEqual([0, 0, 0, 1]);
  expect(pool.metrics().map((worker) => worker.inFlight + worker.queued)).toEqual([0, 0]);
});

test("one worker runs in order and outlives a failure", async () => {
  const seen: number[] = [];
  const pool = new WorkerPool({
    workers: 1,
    handle: (n: number) => {
      if (n === 2) throw new Error("two");
      seen.push(n);
    },
  });
  const results = await Promise.allSettled([1, 2, 3].map((n) => pool.submit(n)));
  expect(results.map((result) => result.status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
  expect(seen).toEqual([1, 3]);
  expect(pool.metrics()[0]?.errors).toBe(1);
});

test("refuses a pool of no workers", () => {
  expect(() => new WorkerPool({ workers: 0, handle: () => 1 })).toThrow('"workers" must be a whole number');
});

test("a session moves when its time is up, or its choice is gone", async () => {
  const [busy, idle] = [{ load: 5 }, { load: 0 }];
  const lasting = new LeastLoaded<typeof busy>((each) => each.load, 600_000);
  lasting.choose([busy], "s");
  expect(lasting.choose([idle, busy], "s")).toBe(busy);
  expect(lasting.choose([idle], "s")).toBe(idle);

  const brief = new LeastLoaded<typeof busy>((each) => each.load, 2);
  brief.choose([busy], "s");
  await expect.poll(() => brief.choose([busy, idle], "s")).toBe(idle);
});
