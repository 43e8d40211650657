import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { LAUNCHER } from "../support/cli.js";
import { type LaunchSetup, launchForTest, spawnLauncher } from "../support/launch.js";
import { startRedis } from "../support/redis.js";
import { tempFolder } from "../support/temp.js";
import {
  descendantsOf,
  FOREIGN_ACTOR,
  GATE_FILES,
  GATED_CIRCLE,
  HELD_SCRIPT,
  isListening,
  ownerOf,
  release,
  shell,
  survivorsOf,
  untilHeld,
} from "./support.js";

/** A launcher in the middle of a job, whose caller waits for the reply. */
const busyLauncher = async (setup: LaunchSetup = {}) => {
  const launcher = await launchForTest({ config: [GATED_CIRCLE], files: GATE_FILES, ...setup });
  const client = await ownerOf(launcher);
  const reply = client.play(HELD_SCRIPT).catch((error) => error);
  await untilHeld(launcher.folder);
  return { launcher, client, reply, started: descendantsOf(launcher.child.pid!) };
};

const socketsIn = (folder: string) => readdirSync(folder).filter((name) => /sock|lock/.test(name));

test("Ctrl+C to the whole group, which npm repeats, drains once and leaves nothing", async () => {
  const { launcher, client, reply, started } = await busyLauncher({ args: ["--grace", "120"] });
  const { url } = launcher.ready.circles[0]!;
  const idle = new WebSocket(url);
  await once(idle, "open");
  const closed = once(idle, "close");

  process.kill(-launcher.child.pid!, "SIGINT");
  setImmediate(() => launcher.child.kill("SIGINT"));
  await expect.poll(() => launcher.output.stderr).toMatch(/main +│ Draining: waiting up to 120 s for 1 running job\n/);
  await expect(client.play("1")).rejects.toMatchObject({ code: -32006 });
  expect(survivorsOf(started)).toHaveLength(started.length);

  release(launcher.folder);
  expect(await reply).toMatchObject({ output: "released" });
  expect((await closed)[0]).toBe(1001);
  expect(await launcher.exited).toBe(0);
  expect([survivorsOf(started), socketsIn(launcher.stateDir), await isListening(url)]).toEqual([[], [], false]);
});

test("a second Ctrl+C forces it, with 130", async () => {
  const { launcher, started } = await busyLauncher({ args: ["--grace", "120"] });
  const pressing = setInterval(() => launcher.child.kill("SIGINT"), 200);
  onTestFinished(() => clearInterval(pressing));
  expect(await launcher.exited).toBe(130);
  expect([survivorsOf(started), socketsIn(launcher.stateDir)]).toEqual([[], []]);
});

test("SIGTERM waits no longer than --grace, and the job that was cut off runs at the next launch", async () => {
  const folder = tempFolder({ "circles.json": [{ ...GATED_CIRCLE, queue: { lease: 600 } }], ...GATE_FILES });
  const { launcher, started } = await busyLauncher({ folder, args: ["--grace", "0.2"] });
  launcher.child.kill("SIGTERM");
  expect(await launcher.exited).toBe(0);
  expect(survivorsOf(started)).toEqual([]);

  release(folder);
  const next = await launchForTest({ folder });
  await expect.poll(() => next.call("circle_jobs", ["main"])).toMatchObject({ jobs: [{ status: "finished" }] });
});

test("SIGHUP drains too, with standard output and error closed", async () => {
  const { launcher, reply, started } = await busyLauncher({ args: ["--grace", "120"] });
  launcher.child.stdout.destroy();
  launcher.child.stderr.destroy();
  launcher.child.kill("SIGHUP");
  await expect.poll(launcher.status).toMatchObject({ event: "stopping" });
  release(launcher.folder);
  expect(await reply).toMatchObject({ output: "released" });
  expect([await launcher.exited, survivorsOf(started)]).toEqual([0, []]);
});

test.runIf(process.platform === "linux" && !spawnSync("script", ["--version"]).error)(
  "on a terminal it draws the table, and stops cleanly when the terminal is closed",
  async () => {
    const cwd = tempFolder({ "circles.json": [{ name: "main", port: 0, actors: 0 }] });
    const command = `"${process.execPath}" "${LAUNCHER}" & trap 'kill -HUP $!' HUP; wait; wait $!; echo $? > code`;
    const env = { ...process.env, NO_COLOR: "", TERM: "xterm", SHELL: "/bin/sh" };
    const terminal = spawn("script", ["--quiet", "--command", command, "/dev/null"], { cwd, env });
    onTestFinished(() => void terminal.kill("SIGKILL"));
    let screen = "";
    terminal.stdout.setEncoding("utf8").on("data", (text) => (screen += text));
    await expect.poll(() => stripVTControlCharacters(screen)).toMatch(/│ key +0[23][0-9a-f]{64} │.*Ctrl\+C stops/s);

    terminal.kill("SIGKILL");
    await expect.poll(() => readFileSync(join(cwd, "code"), "utf8")).toBe("0\n");
  },
);

test("it stops with Redis down", async () => {
  const redis = await startRedis();
  onTestFinished(redis.stop);
  const { launcher, started } = await busyLauncher({
    args: ["--grace", "0.2"],
    env: { LAUNCHER_REDIS_URL: redis.url },
  });
  await redis.kill();
  await expect.poll(() => launcher.circle()).toMatchObject({ state: "degraded", pending_jobs: null });
  launcher.child.kill("SIGINT");
  expect([await launcher.exited, survivorsOf(started)]).toEqual([0, []]);
});

test.each([
  ["as soon as it has its state folder", (stateDir: string) => existsSync(join(stateDir, "lock"))],
  ["while it waits for an actor", (stateDir: string) => existsSync(join(stateDir, "../spawned"))],
])("it stops during start-up, %s", async (_when, isTime) => {
  const config = [
    { name: "slow", port: 0, actor_command: shell("touch spawned; sleep 600") },
    { name: "main", port: 0 },
    { name: "last", port: 0, after: ["slow"] },
  ];
  const launcher = spawnLauncher({ config, args: ["--start-timeout", "600"] });
  onTestFinished(launcher.stop);
  await expect.poll(() => isTime(launcher.stateDir), { interval: 1 }).toBe(true);
  const started = descendantsOf(launcher.child.pid!);
  launcher.child.kill("SIGINT");
  expect(await launcher.exited).toBe(0);
  expect([survivorsOf(started), socketsIn(launcher.stateDir), launcher.output.stdout]).toEqual([[], [], ""]);
});

test("after kill -9 nothing is left, not even a stubborn foreign actor with a child, nor an ephemeral folder", async () => {
  const stubborn = shell(`trap "" TERM HUP; sleep 600 & "${FOREIGN_ACTOR.join('" "')}" "$@"; sleep 600`);
  const { launcher, started } = await busyLauncher({
    config: [GATED_CIRCLE, { name: "stubborn", port: 0, actor_command: stubborn }],
    args: ["--ephemeral"],
  });
  expect(started.filter(({ args }) => args.startsWith(process.execPath))).toHaveLength(2);
  process.kill(-launcher.child.pid!, "SIGKILL");
  await expect.poll(() => survivorsOf(started), { interval: 200 }).toEqual([]);
  expect(existsSync(launcher.ready.state_dir)).toBe(false);
});

test("the launch after a kill -9 needs no clean-up, and init jobs do not pile up", async () => {
  const circle = { ...GATED_CIRCLE, script_path: "init.rhai", queue: { lease: 600 } };
  const init = `${HELD_SCRIPT}; let runs = (db::get("runs") ?? 0) + 1; db::set("runs", runs); runs`;
  const folder = tempFolder({ "circles.json": [circle], "init.rhai": init, ...GATE_FILES });
  const killed = spawnLauncher({ folder });
  onTestFinished(killed.stop);
  await untilHeld(folder);
  const started = descendantsOf(killed.child.pid!);
  killed.child.kill("SIGKILL");
  await expect.poll(() => survivorsOf(started).filter(({ args }) => args.includes("actor.js"))).toEqual([]);

  release(folder);
  const next = await launchForTest({ folder });
  expect(next.ready.circles).toMatchObject([{ state: "running", init: { output: "1" }, remote_actors: [] }]);
  expect(await next.call("circle_jobs", ["main"])).toMatchObject({ jobs: [{ status: "finished" }] });
});
