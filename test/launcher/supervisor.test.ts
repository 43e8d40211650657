import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { latch } from "../../src/base/waiting.js";
import { Child } from "../../src/launcher/process/child.js";
import { Reaper } from "../../src/launcher/process/reaper.js";
import { RESTART_POLICY, type RestartPolicy, Supervisor } from "../../src/launcher/process/supervisor.js";
import { askPs, UsageMeter } from "../../src/launcher/process/usage.js";

/** Supervises a shell script, which is ready once it has printed a line. */
const supervise = (script: string, policy: Partial<RestartPolicy> = {}, mustWait?: () => boolean) => {
  const reaper = new Reaper([]);
  const supervisor = new Supervisor({
    name: "It",
    logger: pino({ level: "silent" }),
    policy: { ...RESTART_POLICY, firstDelayMs: 1, longestDelayMs: 5, maxDeaths: 3, ...policy },
    mustWait,
    onChange: () => {},
    start: () => {
      const ready = latch();
      const child = new Child({
        command: ["sh", "-c", script],
        cwd: "/",
        env: process.env,
        reaper,
        onLine: () => ready.open(),
      });
      return { child, ready: ready.promise, askToStop: () => child.signal("SIGTERM"), lastError: () => undefined };
    },
  });
  onTestFinished(() => supervisor.stop(AbortSignal.abort()).then(() => reaper.close()));
  return supervisor;
};

test("a program that works for a while before each death still ends as failed", async () => {
  const supervisor = supervise("echo ready; sleep 0.1; exit 5");
  await expect.poll(() => supervisor.state).toBe("failed");
  expect(supervisor).toMatchObject({ restarts: 2, error: "It exited with code 5" });
});

test("a long enough life wipes the slate", async () => {
  const supervisor = supervise("echo ready; sleep 0.05", { stableAfterMs: 20 });
  await expect.poll(() => supervisor.restarts).toBeGreaterThan(4);
});

test("a restart is held back while it could only fail", async () => {
  let asked = 0;
  const supervisor = supervise("exit 1", {}, () => ++asked > 0);
  await expect.poll(() => asked).toBeGreaterThan(5);
  expect(supervisor.restarts).toBe(0);
});

test("a program that ignores the request to stop is killed at the deadline", async () => {
  const supervisor = supervise('trap "" TERM; echo ready; sleep 600');
  await supervisor.settled;
  const { ended } = supervisor.child!;
  await supervisor.stop(AbortSignal.timeout(50));
  expect([await ended, supervisor.state]).toEqual(["was killed by SIGKILL", "stopped"]);
});

test("a busy process is measured, also by ps, which serves where there is no /proc", async () => {
  const pid = supervise("echo ready; while :; do :; done").child!.pid!;
  const meter = new UsageMeter(() => [pid]);
  onTestFinished(() => meter.close());
  await expect.poll(async () => (await meter.measure([pid]))[0]!.cpu).toBeGreaterThan(1);
  expect((await askPs([pid]))[0]!.memory).toBeGreaterThan(100_000);
});
