import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { launchForTest, startLauncher, type TestLauncher } from "../support/launch.js";
import {
  descendantsOf,
  FOREIGN_ACTOR,
  GATE_FILES,
  GATED_CIRCLE,
  HELD_SCRIPT,
  ownerOf,
  redisPidOf,
  release,
  shell,
  untilHeld,
} from "./support.js";

describe("supervision", () => {
  let launcher: TestLauncher;
  const [node, foreign] = FOREIGN_ACTOR;
  const hopeless = shell('echo "Error: no luck" >&2; echo "    at main (x.js:1:1)" >&2; echo bye >&2; exit 3');
  const fragile = shell(`test -e broken && { echo "disk on fire" >&2; exit 4; }; exec "${node}" "${foreign}" "$@"`);

  beforeAll(async () => {
    launcher = await startLauncher({
      config: [
        { ...GATED_CIRCLE, queue: { lease: 600 } },
        { name: "bystander", port: 0 },
        { name: "hopeless", port: 0, actor_command: hopeless, script_path: "init.rhai" },
        { name: "missing", port: 0, actor_command: "no-such-program" },
        { name: "fragile", port: 0, actor_command: fragile },
        { name: "short-lived", port: 0, actor_command: [...FOREIGN_ACTOR, "--lifetime", "1200"] },
      ],
      files: { ...GATE_FILES, "init.rhai": "1" },
    });
  });
  afterAll(() => launcher.stop());

  test("an actor that cannot start ends as failed, with its last error", () => {
    expect(launcher.ready.circles.slice(2, 4)).toMatchObject([
      { state: "failed", error: "The actor exited with code 3: Error: no luck", restarts: 2, pids: [] },
      { state: "failed", error: 'The actor could not be started: there is no program "no-such-program"' },
    ]);
  });

  test("a failed circle refuses play at once", async () => {
    await expect((await ownerOf(launcher, "missing")).play("1")).rejects.toThrow("actors have failed");
  });

  test("a killed actor is replaced, its job is run again at once, and other circles never notice", async () => {
    const bystander = await launcher.circle("bystander");
    const { pids } = await launcher.circle();
    const reply = (await ownerOf(launcher)).play(HELD_SCRIPT);
    await untilHeld(launcher.folder);
    process.kill(pids[0]!, "SIGKILL");
    await expect.poll(() => launcher.circle()).toMatchObject({ state: "running", restarts: 1 });
    release(launcher.folder);

    expect(await reply).toMatchObject({ output: "released" });
    expect(await launcher.circle("bystander")).toMatchObject({ state: "running", restarts: 0, pids: bystander.pids });
  });

  test("the private Redis comes back with its data, and so do the circles", async () => {
    const client = await ownerOf(launcher, "bystander");
    await client.play('db::set("kept", 1)');
    const redis = redisPidOf(launcher)!;
    process.kill(redis, "SIGKILL");
    await expect.poll(() => launcher.output.stderr).toContain("Redis is running again");
    expect(redisPidOf(launcher)).not.toBe(redis);
    expect(await client.play('db::get("kept")')).toMatchObject({ output: "1" });
  });

  test("an actor that keeps dying gets growing delays, fails, and can be started again", async () => {
    const marker = join(launcher.folder, "broken");
    writeFileSync(marker, "");
    process.kill((await launcher.circle("fragile")).pids[0]!, "SIGKILL");
    await expect.poll(() => launcher.circle("fragile")).toMatchObject({ state: "restarting" });
    await expect
      .poll(() => launcher.circle("fragile"))
      .toMatchObject({ state: "failed", error: "The actor exited with code 4: disk on fire" });
    const delays = [...launcher.output.stderr.matchAll(/fragile .*restarting in ([\d.]+) s/g)].map(
      ([, delay]) => delay,
    );
    expect(delays).toEqual(["0.1", "0.2", "0.4", "0.8", "1.6", "2", "2"]);

    rmSync(marker);
    await launcher.call("service_start", ["fragile"]);
    expect(await launcher.circle("fragile")).toMatchObject({ state: "running", error: null, pending_jobs: 0 });
  });

  // Last, so that its lives pass while the tests above run.
  test("an actor that works for a while before each death ends as failed too", async () => {
    await expect
      .poll(() => launcher.circle("short-lived"), { timeout: 60_000 })
      .toMatchObject({ state: "failed", restarts: 7, error: expect.stringContaining("exited with code 5") });
    expect(launcher.output.stderr).toMatch(/short-lived .*The actor is running again/);
  }, 90_000);
});

test("an actor that never takes a job is reported within the deadline, and killed", async () => {
  const config = [{ name: "main", port: 0, actor_command: shell("sleep 600") }];
  const launcher = await launchForTest({ config, args: ["--start-timeout", "0.5"] });
  expect(launcher.ready.circles).toMatchObject([
    { state: "failed", error: "The actor was not taking jobs within 0.5 s" },
  ]);
  expect(descendantsOf(launcher.child.pid!).filter(({ args }) => args.includes("sleep 600"))).toEqual([]);
});
