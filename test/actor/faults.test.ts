import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFinished, test } from "vitest";
import { Jobs } from "../../src/dispatcher/jobs.js";
import { actorForTest, type TestActor } from "../support/actor.js";
import { startProxy } from "../support/proxy.js";
import { newCircle, shareRedis, times } from "../support/queue.js";
import { seededRandom } from "../support/random.js";

const bench = shareRedis(["--appendonly", "yes", "--appendfsync", "always"]);
const INCREMENT = 'let n = (db::get("n") ?? 0) + 1; db::set("n", n); n';
const SLOW_INCREMENT = `print("started"); sleep(0.5); ${INCREMENT}`;

const hasStarted = (actor: TestActor) => expect.poll(actor.log, { interval: 5 }).toContain("] started");

describe("an actor's jobs", () => {
  test("are kept by one that is busy for longer than its lease", async () => {
    const circle = await newCircle(bench, { lease: 1 });
    await actorForTest(circle);
    const { job_id } = await circle.run("let began = timestamp(); while began.elapsed < 2.0 {}");
    expect(await bench.jobs.get(job_id)).toMatchObject({ attempts: 1 });
  });

  test("go to another when it freezes, and it cannot commit when it wakes", async () => {
    const circle = await newCircle(bench, { lease: 1 });
    const frozen = await actorForTest(circle);
    const id = await circle.submit('print("started"); sleep(0.5); osiris.model("runs").create(1)');
    await hasStarted(frozen);
    frozen.signal("SIGSTOP");
    const other = await actorForTest(circle);
    await bench.jobs.wait(id);
    frozen.signal("SIGCONT");
    other.signal("SIGTERM");
    await other.exited;
    expect(await circle.output('osiris.model("runs").ids()')).toBe("[1]");
    expect(await bench.raw.llen(`hero:reply:${id}`)).toBe(1);
  });

  test("go to another when it is cut off, and it serves again afterwards", async () => {
    const circle = await newCircle(bench, { lease: 1 });
    const proxy = await startProxy(bench.server.port);
    const cutOff = await actorForTest({ ...circle, redisUrl: proxy.url });
    const answer = circle.output(SLOW_INCREMENT);
    await hasStarted(cutOff);
    proxy.partition(true);
    const other = await actorForTest(circle);
    expect(await answer).toBe("1");
    await other.kill();
    proxy.partition(false);
    expect(await circle.output(INCREMENT)).toBe("2");
  });

  test("end as ActorLost after killing it three times, and those claimed beside them finish", async () => {
    const circle = await newCircle(bench, { lease: 600 });
    // It takes its time, so that the actor's other thread would have claimed more jobs beside it.
    const files = {
      "die.mjs": 'export const die = () => new Promise(() => setTimeout(process.kill, 300, process.pid, "SIGKILL"));',
    };
    const settings = { modules: ["die.mjs"], concurrency: 2, queue: { lease: 600 } };
    const ids = await Promise.all(
      times(150, (n) => circle.submit(n === 100 ? "die()" : n < 100 ? "1" : "sleep(0.05)")),
    );
    const ended = Promise.all(
      ids.map((id) =>
        bench.jobs.wait(id).then(
          () => "finished",
          ({ kind }) => kind,
        ),
      ),
    );

    let deaths = 0;
    while (
      await Promise.race([
        ended.then(() => false),
        (await actorForTest(circle, { settings, files })).exited.then(() => true),
      ])
    ) {
      deaths++;
      for (const { id } of await bench.jobs.actors(circle.id)) await bench.jobs.releaseActor(circle.id, id);
    }
    expect(await ended).toEqual(times(150, (n) => (n === 100 ? "ActorLost" : "finished")));
    expect(deaths).toBe(3);
  });
});

describe("the connection", () => {
  const throughProxy = async () => {
    const circle = await newCircle(bench, { lease: 600 });
    const proxy = await startProxy(bench.server.port);
    const jobs = await Jobs.connect(proxy.url);
    onTestFinished(() => jobs.close());
    await actorForTest({ ...circle, redisUrl: proxy.url });
    return { circle, proxy, increment: async () => (await jobs.run(circle.spec(INCREMENT))).output };
  };

  test("may be cut between any command and its reply, and scripts may be flushed", async () => {
    const { circle, proxy, increment } = await throughProxy();
    const replies = { submit: '["heard"]', claim: '"caller_id"', read: '"values"', notice: '"output"', idle: '"lost"' };
    for (const [index, text] of Object.values(replies).entries()) {
      proxy.cutReplyWith(text);
      expect(await increment()).toBe(`${index + 1}`);
      await expect.poll(proxy.cuts).toBe(index + 1);
    }
    await bench.raw.script("FLUSH");
    expect(await increment()).toBe("6");
    expect(await circle.stats()).toMatchObject({ pending: 0, in_flight: 0, counters: { submitted: 6, finished: 6 } });
  });

  test("may lose deliveries while quick and slow jobs flow, and each still runs once, in its order", async () => {
    const random = seededRandom(7);
    const circle = await newCircle(bench, { lease: 600 });
    const proxy = await startProxy(bench.server.port);
    const actor = await actorForTest({ ...circle, redisUrl: proxy.url });
    const waves: Promise<unknown>[] = [];
    let sent = 0;
    const next = () =>
      circle.run(`print("#${sent++}"); ${random() < 0.01 ? "sleep(0.03)" : ""}`, random() < 0.02 ? { cost: 1 } : {});
    for (let wave = 0; wave < 120; wave++) {
      if (wave % 10 === 5) proxy.cutReplyWith(wave % 20 === 5 ? '"scripts"' : '"lost"');
      waves.push(Promise.all(times(1 + Math.floor(random() * 20), next)));
      await waves.at(-2);
    }
    await Promise.all(waves);

    const printed = () => Array.from(actor.log().matchAll(/#(\d+)/g), ([, n]) => Number(n));
    await expect.poll(() => printed().at(-1)).toBe(sent - 1);
    expect(printed()).toEqual(times(sent, (n) => n));
    expect(proxy.cuts()).toBeGreaterThan(0);
    const { pending, in_flight, counters, run_time } = await circle.stats();
    expect([pending, in_flight, counters.finished, run_time.count]).toEqual([0, 0, sent, sent]);
  });

  test("may die silently", async () => {
    const { proxy, increment } = await throughProxy();
    await increment();
    proxy.silence();
    expect(await increment()).toBe("2");
  });
});

test("2,000 increments each count once while actors are killed and frozen and Redis is killed", async () => {
  const random = seededRandom(4);
  const circle = await newCircle(bench, { lease: 0.5 });
  const actors = await Promise.all(times(2, () => actorForTest(circle)));
  const outcomes: string[] = [];
  let sent = 0;
  const produce = async () => {
    while (sent++ < 2000) outcomes.push(await circle.output(INCREMENT).catch(({ kind, message }) => kind ?? message));
  };
  const faults = {
    async kill(index: number) {
      await actors[index]!.kill();
      actors[index] = await actorForTest(circle);
    },
    async freeze(index: number) {
      actors[index]!.signal("SIGSTOP");
      await sleep(700);
      actors[index]!.signal("SIGCONT");
    },
    async crashRedis() {
      await bench.server.kill();
      await bench.server.start();
    },
  };
  const disturb = async () => {
    for (const [round, fault] of [...Object.values(faults), ...Object.values(faults)].entries()) {
      const due = 50 + round * 250 + random() * 200;
      await expect.poll(() => outcomes.length, { interval: 2, timeout: 120_000 }).toBeGreaterThan(due);
      await fault(Math.floor(random() * actors.length));
    }
  };
  await Promise.all([disturb(), ...times(16, produce)]);

  const finished = outcomes.filter((outcome) => outcome !== "ActorLost");
  expect(finished.map(Number).sort((a, b) => a - b)).toEqual(times(finished.length, (n) => n + 1));
  expect(finished.length).toBeGreaterThan(1990);
  const { counters, pending } = await circle.stats();
  expect([pending, counters.submitted, counters.finished + counters.failed]).toEqual([0, 2000, 2000]);
  expect(await circle.output('db::get("n")')).toBe(`${finished.length}`);
}, 240_000);
