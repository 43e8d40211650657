import { execa } from "execa";
import { expect, test } from "vitest";
import { generateKeyPair } from "../../src/identity/keys.js";
import { actorForTest } from "../support/actor.js";
import { ACTOR } from "../support/cli.js";
import { freePort } from "../support/ports.js";
import { newCircle, shareRedis } from "../support/queue.js";

const bench = shareRedis();
const runActor = (...args: string[]) => execa(process.execPath, [ACTOR, ...args], { reject: false });
const started = (id: string) => expect.poll(async () => (await bench.jobs.get(id)).logs).toEqual(["started"]);

test.each([
  [[], /--circle-public-key/],
  [["-c", "x", "--concurrency", "0"], /--concurrency must be/],
  [["-c", "x", "--nope"], /--nope/],
  [["-c", "x", "-r", "http://x"], /must begin with redis/],
])("%j is a usage error", async (args, message) => {
  expect(await runActor(...args)).toMatchObject({ exitCode: 2, stderr: expect.stringMatching(message) });
});

test("an unreachable Redis is named, without its password", async () => {
  const { exitCode, stderr } = await runActor("-c", "x", "-r", `redis://:hunter2@127.0.0.1:${await freePort()}`);
  expect(exitCode).toBe(1);
  expect(stderr).toMatch(/Cannot use Redis at redis:\/\/:\*\*\*@127.*ECONNREFUSED/);
});

test("takes a key in any spelling, a label, a store's name and --preserve-tasks", async () => {
  const circle = await newCircle(bench, undefined, generateKeyPair().publicKey);
  const args = ["-w", "far-away", "--db-path", "shared", "--preserve-tasks", "--no-timestamp", "-vv"];
  const actor = await actorForTest({ ...circle, id: `0x${circle.id.toUpperCase()}` }, { args });
  const { job_id, output } = await circle.run("DB_PATH");
  expect(output).toBe("shared");
  expect(await bench.raw.ttl(`hero:job:${job_id}`)).toBe(-1);
  expect(await bench.jobs.actors(circle.id)).toMatchObject([{ label: "far-away", pid: actor.pid, concurrency: 1 }]);
  await expect.poll(actor.log).toMatch(new RegExp(`^DEBUG Job ${job_id} ran`, "m"));
});

test("a signal lets the running job finish, and leaves the rest for the next actor", async () => {
  const circle = await newCircle(bench);
  const actor = await actorForTest(circle);
  const running = await circle.submit('print("started"); sleep(1); "done"');
  const queued = await circle.submit('"later"');
  await expect.poll(actor.log).toContain("] started");
  actor.signal("SIGTERM");
  expect(await actor.exited).toBe(0);
  expect(await bench.jobs.get(running)).toMatchObject({ output: "done", attempts: 1 });
  expect(await circle.stats()).toMatchObject({ pending: 1, actors: [] });
  await actorForTest(circle);
  expect((await bench.jobs.wait(queued)).output).toBe("later");
});

test("a second signal stops at once, and gives the job back unblamed", async () => {
  const circle = await newCircle(bench);
  const actor = await actorForTest(circle);
  const id = await circle.submit('print("started"); loop { sleep(0.01); }');
  await started(id);
  const pressing = setInterval(() => actor.signal("SIGINT"), 100);
  expect(await actor.exited.finally(() => clearInterval(pressing))).toBe(130);
  expect(await bench.jobs.get(id)).toMatchObject({ status: "dispatched", attempts: 0 });
});

test("a module that cannot load fails jobs with the cause", async () => {
  const circle = await newCircle(bench);
  await actorForTest(circle, {
    settings: { modules: ["bad.mjs"] },
    files: { "bad.mjs": 'throw new Error("no disk")' },
  });
  await expect(circle.run("1")).rejects.toThrow(/no disk/);
});
