import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { launchForTest } from "../support/launch.js";
import { holdPort } from "../support/ports.js";
import {
  GATE_FILES,
  GATED_CIRCLE,
  HELD_SCRIPT,
  isListening,
  ownerOf,
  release,
  untilHeld,
  writeConfig,
} from "./support.js";

test("circles are added, changed and removed under load, and the others never notice", async () => {
  const steady = { name: "steady", port: 0 };
  const launcher = await launchForTest({
    config: [steady, GATED_CIRCLE, { name: "doomed", port: 0 }],
    files: GATE_FILES,
    args: ["--grace", "120"],
  });
  const [steadyBefore, mainBefore, doomed] = launcher.ready.circles;
  const [steadyClient, mainClient] = [await ownerOf(launcher, "steady"), await ownerOf(launcher)];

  let isLoading = true;
  const load = Array.from({ length: 4 }, async () => {
    let calls = 0;
    for (; isLoading; calls++) expect((await steadyClient.play(`${calls} + 1`)).output).toBe(`${calls + 1}`);
    return calls;
  });
  const running = mainClient.play(HELD_SCRIPT);
  await untilHeld(launcher.folder);
  const queued = mainClient.play("2 + 2");
  await expect.poll(() => launcher.circle()).toMatchObject({ pending_jobs: 1 });

  writeConfig(launcher.folder, [
    { ...GATED_CIRCLE, env: { mood: "new" } },
    { name: "fresh", port: 0 },
    { port: 0, name: "steady" },
  ]);
  const reloading = launcher.run("reload");
  await expect.poll(() => launcher.output.stderr).toContain("Draining");
  release(launcher.folder);
  expect((await reloading).stdout).toContain("Reloaded: added fresh; changed main; removed doomed");
  isLoading = false;

  expect(Math.min(...(await Promise.all(load)))).toBeGreaterThan(0);
  expect([(await running).output, (await queued).output]).toEqual(["released", "4"]);
  expect(await launcher.circle("steady")).toMatchObject({ pids: steadyBefore!.pids });
  expect(await launcher.circle()).toMatchObject({ public_key: mainBefore!.public_key, url: mainBefore!.url });
  expect(await (await ownerOf(launcher)).play("env.mood")).toMatchObject({ output: "new" });
  expect(await (await ownerOf(launcher, "fresh")).play("1")).toMatchObject({ output: "1" });
  expect(await isListening(doomed!.url)).toBe(false);
});

test("an invalid edit is reported and the running state stays; a new number of actors restarts nothing", async () => {
  const main = { name: "main", port: 0, script_path: "init.rhai" };
  const launcher = await launchForTest({ config: [main], files: { "init.rhai": "1", "bad.rhai": "let x = ;" } });
  const { pids } = launcher.ready.circles[0]!;
  const taken = await holdPort();
  onTestFinished(async () => void (await taken.release()));

  for (const [edit, cause] of [
    [{ prot: 1 }, 'Did you mean "port"'],
    [{ port: taken.port }, `cannot listen on port ${taken.port}`],
    [{ script_path: "bad.rhai" }, "bad.rhai:1:9"],
  ] as const) {
    writeConfig(launcher.folder, [{ ...main, ...edit }]);
    await expect(launcher.call("launcher_reload")).rejects.toMatchObject({
      code: -32005,
      data: expect.stringContaining(cause),
    });
    expect(await launcher.circle()).toMatchObject({ state: "running", pids });
  }

  writeConfig(launcher.folder, [{ ...main, actors: 2 }]);
  expect(await launcher.call("launcher_reload")).toEqual({ added: [], changed: ["main"], removed: [] });
  expect((await launcher.circle()).pids).toEqual([pids[0], expect.any(Number)]);
  expect(await launcher.call("launcher_reload")).toEqual({ added: [], changed: [], removed: [] });
});

test("--watch follows saves by rename, and recovers when a missing script appears", async () => {
  const main = { name: "main", port: 0, script_path: "init.rhai" };
  const launcher = await launchForTest({ config: [main], files: { "init.rhai": "1" }, args: ["--watch"] });
  const save = (name: string, text: string) => {
    writeFileSync(join(launcher.folder, "draft"), text);
    renameSync(join(launcher.folder, "draft"), join(launcher.folder, name));
  };

  save("init.rhai", "2");
  await expect.poll(() => launcher.circle()).toMatchObject({ state: "running", init: { output: "2" } });
  save("circles.json", JSON.stringify([{ ...main, script_path: "later.rhai" }]));
  await expect.poll(() => launcher.output.stderr).toMatch(/Not reloaded.*later\.rhai/);
  save("later.rhai", "3");
  await expect.poll(() => launcher.circle()).toMatchObject({ state: "running", init: { output: "3" } });
});
