import { expect, onTestFinished, test, vi } from "vitest";
import { Jobs } from "../../src/dispatcher/jobs.js";
import { launch } from "../../src/launcher/launch.js";
import { connectAs } from "../support/clients.js";
import { startRedis } from "../support/redis.js";

const LOOK_MS = 30_000;

/** A launch whose intervals pass only when the test says so, with its actor suspended and its lease over. */
const launchFrozen = async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  onTestFinished(() => void vi.useRealTimers());
  const config = [
    { name: "main", port: 0, queue: { lease: 0.5 } },
    { name: "bystander", port: 0 },
  ];
  const log: string[] = [];
  const circles = await launch(config, { redisUrl: redis.url, grace: 0, onLog: ({ msg }) => log.push(msg) });
  const jobs = await Jobs.connect(redis.url);
  onTestFinished(async () => void (await Promise.all([jobs.close(), circles.stop()])));

  const statuses = async () => (await circles.status()).circles;
  const pid = (await statuses())[0]!.pids[0]!;
  const signal = async (name: "SIGSTOP" | "SIGCONT") => {
    process.kill(pid, name);
    await expect.poll(() => jobs.actors(circles.circle("main").publicKey)).toHaveLength(name === "SIGSTOP" ? 0 : 1);
  };
  /** A status shares the connection, so it is answered after the look. */
  const look = async (times: number) => {
    for (let round = 0; round < times; round++) {
      vi.advanceTimersByTime(LOOK_MS);
      await statuses();
    }
  };
  await signal("SIGSTOP");
  return { redis, circles, log, pid, statuses, signal, look };
};

test("an actor that stays without a lease is replaced, and one that recovers in time is not", async () => {
  const { circles, log, pid, statuses, signal, look } = await launchFrozen();
  await look(2);
  await signal("SIGCONT");
  await look(1);
  await signal("SIGSTOP");
  await look(2);
  expect(await statuses()).toMatchObject([{ pids: [pid] }, {}]);

  await look(1);
  await expect.poll(statuses).toMatchObject([
    { state: "running", restarts: 1 },
    { state: "running", restarts: 0 },
  ]);
  expect(log).toContainEqual(expect.stringContaining("it had stopped answering"));
  const main = circles.circle("main");
  expect(await (await connectAs(main.url, main)).play("6 * 7")).toMatchObject({ output: "42" });
});

test("no actor is blamed while Redis is down", async () => {
  const { redis, pid, statuses, look } = await launchFrozen();
  await look(2);
  await redis.stop();
  await expect.poll(statuses).toMatchObject([{ state: "degraded" }, {}]);
  await look(6);
  expect(await statuses()).toMatchObject([{ pids: [pid], restarts: 0 }, { restarts: 0 }]);
});
