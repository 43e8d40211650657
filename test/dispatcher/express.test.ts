import { expect, onTestFinished, test } from "vitest";
import { latch } from "../../src/base/waiting.js";
import type { JobSpec } from "../../src/dispatcher/types.js";
import { newCircle, shareRedis, times } from "../support/queue.js";

const bench = shareRedis();
const VARYING = ["id", "worker_id", "ticket", "token", "actor", "created_at", "updated_at", "cost"];

/** What one job shows its actor and leaves in Redis, less what differs from run to run. */
const traceOf = async (fields: Partial<JobSpec>) => {
  const circle = await newCircle(bench);
  const steady = (job: object) =>
    Object.entries(job)
      .map(([key, value]) => (VARYING.includes(key) ? [] : [key, value]))
      .filter((entry) => entry.length)
      .sort();
  let slips = 0;
  let seen: unknown;
  await circle.serve(async (job, { log }) => {
    log("a line");
    slips = await bench.raw.hlen(`hero:slips:${circle.id}`);
    seen = [steady(job), steady(await bench.raw.hgetall(`hero:job:${job.id}`))];
    return [1];
  });
  const { job_id, ...result } = await circle.run('"a\nscript"', { caller_id: "a b", input: "{}", ...fields });
  const { counters, pending, in_flight, run_time } = await circle.stats();
  const trace = {
    seen,
    result,
    figures: [counters, pending, in_flight, run_time.count],
    hash: steady(await bench.raw.hgetall(`hero:job:${job_id}`)),
    reply: steady(JSON.parse((await bench.raw.lindex(`hero:reply:${job_id}`, 0))!)),
    expires: [(await bench.raw.ttl(`hero:job:${job_id}`)) > 0, (await bench.raw.ttl(`hero:reply:${job_id}`)) > 0],
    keys: (await bench.raw.keys(`*${circle.id}*`)).map((key) => key.replace(circle.id, "")).sort(),
    ended: (await bench.raw.zrange(`hero:ended:${circle.id}`, "0", "-1")).map((entry) => entry.replace(job_id, "")),
  };
  return { slips, trace };
};

test("a job with a slip leaves the same behind as one without", async () => {
  const [express, usual] = [await traceOf({}), await traceOf({ cost: 1 })];
  expect([express.slips, usual.slips]).toEqual([1, 0]);
  expect(express.trace).toEqual(usual.trace);
});

test("a job that is depended on, or deleted behind our back, is not finished from its slip", async () => {
  const circle = await newCircle(bench);
  const first = latch();
  const ran: string[] = [];
  await circle.serve(({ script }) => ran.push(script) && first.promise);
  const parent = await circle.submit("parent");
  await bench.raw.del(`hero:job:${await circle.submit("deleted")}`);
  const child = await circle.submit("child", { dependencies: [parent] });
  first.open();
  await bench.jobs.wait(child);
  expect(ran).toEqual(["parent", "child"]);
  expect(await bench.raw.exists(`hero:slips:${circle.id}`)).toBe(0);
  expect((await circle.stats()).pending).toBe(0);
});

test("a job handed to an idle actor runs once, also when the actor is asking for work at that moment", async () => {
  const circle = await newCircle(bench);
  const ran: string[] = [];
  await circle.serve(({ script }) => ran.push(script));
  const listener = bench.raw.duplicate();
  onTestFinished(() => listener.disconnect());
  const handed: string[] = [];
  await listener.on("message", (_, message) => message && handed.push(message)).subscribe(`hero:wake:${circle.id}`);

  const scripts = times(200, (n) => `job ${n}`);
  for (const [n, script] of scripts.entries()) {
    if (n % 2) void bench.raw.publish(`hero:wake:${circle.id}`, "");
    const { job_id } = await circle.run(script);
    expect((await bench.jobs.get(job_id)).attempts).toBe(1);
  }
  expect(ran).toEqual(scripts);
  expect(handed.length).toBeGreaterThan(0);
  expect(await circle.stats()).toMatchObject({ pending: 0, in_flight: 0, counters: { finished: 200 } });
});
