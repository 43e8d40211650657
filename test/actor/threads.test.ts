import { describe, expect, test } from "vitest";
import { actorForTest } from "../support/actor.js";
import { newCircle, shareRedis, type TestCircle, times } from "../support/queue.js";

const bench = shareRedis();
const statusOf = async (id: string) => (await bench.jobs.get(id)).status;
const INCREMENT = 'let n = (db::get("n") ?? 0) + 1; db::set("n", n); n';

const startLoop = async (circle: TestCircle, fields = {}) => {
  const id = await circle.submit('print("looping"); loop { sleep(0.01); }', fields);
  await expect.poll(async () => (await bench.jobs.get(id)).logs).toEqual(["looping"]);
  return id;
};

describe("with concurrency 1", () => {
  test("a caller's jobs run in order, each seeing the writes of the last", async () => {
    const circle = await newCircle(bench);
    await actorForTest(circle);
    expect(await Promise.all(times(300, () => circle.output(INCREMENT)))).toEqual(times(300, (n) => `${n + 1}`));
    expect((await circle.stats()).counters.conflicts).toBe(0);
  });

  test("no job builds on the writes of one that failed", async () => {
    const circle = await newCircle(bench);
    await actorForTest(circle);
    const results = await Promise.allSettled(
      times(200, (n) => circle.output(n % 2 ? INCREMENT : `${INCREMENT}; throw 1`)),
    );
    const counts = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
    expect(counts).toEqual(times(100, (n) => `${n + 1}`));
  });

  test("a long job holds back neither the answers before it nor the queue behind it", async () => {
    const circle = await newCircle(bench);
    await actorForTest(circle);
    const quick = times(200, () => circle.run("1"));
    const long = circle.submit("loop { sleep(0.01); }");
    const behind = Promise.all(times(40, () => circle.submit('db::set("last", "behind")')));
    await Promise.all(quick);
    await expect.poll(circle.stats).toMatchObject({ in_flight: 1, pending: 40 });
    expect(await bench.jobs.get((await behind)[0]!)).toMatchObject({ status: "dispatched", attempts: 0 });

    const urgent = await circle.submit('db::has("last")', { priority: "high" });
    await bench.jobs.stop(await long);
    expect((await bench.jobs.wait(urgent)).output).toBe("false");
  });

  test("jobs marked concurrent run beside the ordered ones", async () => {
    const circle = await newCircle(bench);
    await actorForTest(circle);
    const side = await startLoop(circle, { concurrent: true });
    const ordered = await startLoop(circle);
    expect(await circle.output("1", { concurrent: true })).toBe("1");
    const next = await circle.submit("2");
    await bench.jobs.stop(side);
    expect(await statusOf(next)).toBe("dispatched");
    await bench.jobs.stop(ordered);
    await bench.jobs.wait(next);
  });
});

describe("with several threads", () => {
  const files = {
    "thread.mjs": 'import { threadId } from "node:worker_threads"; export const whereAmI = () => threadId;',
  };

  test("jobs go to a free thread, but a session waits for its own", async () => {
    const circle = await newCircle(bench);
    await actorForTest(circle, { settings: { concurrency: 2, modules: ["thread.mjs"] }, files });
    const home = await circle.output("whereAmI()", { session: "s" });
    const blocker = await startLoop(circle, { session: "s" });
    const loyal = Promise.all(times(5, () => circle.output("whereAmI()", { session: "s" })));
    expect(await circle.output("whereAmI()")).not.toBe(home);
    await bench.jobs.stop(blocker);
    expect(await loyal).toEqual(times(5, () => home));
  });

  test("every job on a hot key gets through, the slow one too, and no retry is used", async () => {
    const circle = await newCircle(bench);
    await actorForTest(circle, { args: ["--concurrency", "3"] });
    let slowDone = false;
    let count = 1;
    const slow = circle.run('let n = db::get("n") ?? 0; sleep(0.1); db::set("n", n + 1)').finally(() => {
      slowDone = true;
    });
    const hammer = async () => {
      while (!slowDone) await circle.run(INCREMENT).then(() => count++);
    };
    await Promise.all([slow, ...times(8, hammer)]);
    expect(await circle.output('db::get("n")')).toBe(`${count}`);
    expect(await bench.jobs.get((await slow).job_id)).toMatchObject({ attempts: 1 });
    expect((await circle.stats()).counters).toMatchObject({ failed: 0, retried: 0 });
  });
});

test("two actors that move money between accounts keep the sum, and no job sees it otherwise", async () => {
  const circle = await newCircle(bench);
  await Promise.all(times(2, () => actorForTest(circle, { args: ["--concurrency", "2"] })));
  await circle.run("for n in 0..5 { db::set(`account/${n}`, 100); }");
  const move = `
    let from = "account/" + input[0]; let to = "account/" + input[1];
    db::set(from, db::get(from) - 7); db::set(to, db::get(to) + 7);`;
  const audit =
    'let sum = 0; for key in db::keys("account/") { sum += db::get(key); } if sum != 500 { throw sum; } sum';
  const results = await Promise.all(
    times(300, (n) =>
      n % 10 ? circle.output(move, { input: `[${n % 5}, ${(n * n + 1) % 5}]` }) : circle.output(audit),
    ),
  );
  expect(new Set(results.filter((_, n) => n % 10 === 0))).toEqual(new Set(["500"]));
  expect(await circle.output(audit)).toBe("500");
});

test("a key that appears under a listed prefix makes the lister run again", async () => {
  const circle = await newCircle(bench);
  await actorForTest(circle, { args: ["--concurrency", "3"] });
  await Promise.all(
    times(12, () => circle.run('let n = db::keys("seat/").len(); sleep(0.01); db::set(`seat/${n}`, 1)')),
  );
  expect(await circle.output('db::keys("seat/").len()')).toBe("12");
});
