// A deep queue must be no slower to claim from, and 100,000 abandoned jobs must leave keys and memory bounded.

import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import { Dispatcher } from "../../dist/lib/index.js";
import { drive, judge } from "./support/measure.mjs";
import { cpuSeconds, memoryMb, startActor, startRedis } from "./support/processes.mjs";

const JOBS = 115_000;
const CALLERS = 10;
const WINDOW = 10_000;

const server = await startRedis();
const redis = new Redis(server.url);
const actor = await startActor(server.url, "deep");
const dispatcher = await Dispatcher.connect({ redisUrl: server.url, workerId: "deep", callerId: "bench" });

const blocker = await dispatcher.newJob().script("loop { sleep(0.1); }").timeout(3600).submit();
let sent = 0;
await drive(
  () =>
    dispatcher
      .newJob()
      .script("40 + 2")
      .callerId(`caller${sent++ % CALLERS}`)
      .submit(),
  JOBS,
  256,
);
await dispatcher.stopJob(blocker);

/** The state of things once no more than `pending` jobs are left. */
const sampleAt = async (pending) => {
  for (;;) {
    const left = JOBS - Number(await redis.hget("hero:stats:deep", "finished"));
    if (left <= pending) {
      return { left, cpu: cpuSeconds(server.pid), keys: await redis.dbsize(), actorMb: memoryMb(actor.pid) };
    }
    await sleep(20);
  }
};
const microsAJob = (from, to) => ((to.cpu - from.cpu) / (from.left - to.left)) * 1e6;

// The first window fills the retention, so that both of those compared pay for trimming.
const samples = [];
for (const pending of [JOBS - WINDOW, JOBS - 2 * WINDOW, JOBS / 2, 1.5 * WINDOW, WINDOW / 2, 0])
  samples.push(await sampleAt(pending));
const [deepStart, deepEnd, halfway, shallowStart, shallowEnd, end] = samples;
const [deep, shallow] = [microsAJob(deepStart, deepEnd), microsAJob(shallowStart, shallowEnd)];

console.log(`Redis CPU a job: ${deep.toFixed(0)} µs with 100,000 pending, ${shallow.toFixed(0)} µs with 10,000`);
console.log(`Actor memory: ${halfway.actorMb.toFixed(0)} MiB halfway, ${end.actorMb.toFixed(0)} MiB at the end`);
judge("cost of a job, deep queue / shallow", deep / shallow, { atMost: 1.25 });
judge("Redis keys for each retained job", end.keys / 10_000, { atMost: 2.01 });
judge("actor memory, end / halfway", end.actorMb / halfway.actorMb, { atMost: 1.25 });

redis.disconnect();
await dispatcher.close();
await actor.stop();
await server.stop();
