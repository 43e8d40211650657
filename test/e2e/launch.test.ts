import { spawn } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { generateKeyPair } from "../../src/identity/keys.js";
import { ACTOR, runLauncher } from "../support/cli.js";
import { launchForTest, spawnLauncher, startLauncher, type TestLauncher } from "../support/launch.js";
import { freePort, holdPort } from "../support/ports.js";
import { startRedis } from "../support/redis.js";
import { tempFolder } from "../support/temp.js";
import { descendantsOf, FOREIGN_ACTOR, isListening, ownerOf } from "./support.js";

describe("a launch", () => {
  const own = generateKeyPair();
  let launcher: TestLauncher;
  const ready = (name: string) => launcher.ready.circles.find((circle) => circle.name === name)!;

  beforeAll(async () => {
    const signatures = { threshold: 1, signers: [generateKeyPair().publicKey] };
    launcher = await startLauncher({
      config: [
        { name: "second", port: 0, script_path: "second.rhai", after: ["main"], require_signatures: signatures },
        { name: "main", port: 0, script_path: "main.rhai", secret_key_env: "MAIN_KEY" },
        { name: "broken", port: 0, script_path: "broken.rhai" },
        { name: "foreign", port: 0, script_path: "second.rhai", actor_command: FOREIGN_ACTOR },
      ],
      files: {
        "main.rhai": 'print("first\\x1b[2J"); CALLER_PUBLIC_KEY',
        "second.rhai": 'print("second"); 2',
        "broken.rhai": "let x = 1;\nx / 0",
      },
      env: { MAIN_KEY: own.secretKey },
    });
  });
  afterAll(() => launcher.stop());

  test("prints one ready line, with each init script run as the circle itself", () => {
    expect(launcher.output.stdout.trim().split("\n")).toHaveLength(1);
    expect(launcher.ready.event).toBe("ready");
    expect(ready("main")).toMatchObject({
      public_key: own.publicKey,
      queue: `hero:work_queue:${own.publicKey}`,
      url: expect.stringMatching(/^ws:\/\/127\.0\.0\.1:\d+$/),
      state: "running",
      pids: [expect.any(Number)],
      init: { status: "finished", output: own.publicKey, error: null },
    });
  });

  test("serves play", async () => {
    expect(await (await ownerOf(launcher)).play("let x = 10; x * 2")).toMatchObject({ output: "20" });
  });

  test("honours `after`, and shows what scripts print, harmlessly", async () => {
    await expect.poll(() => launcher.output.stderr).toMatch(/main +› first\\u\{1b\}\[2J\n.*second +› second\n/s);
  });

  test("signs the init script of a circle that requires signatures", () => {
    expect(ready("second").init).toMatchObject({ status: "finished", output: "2" });
  });

  test("leaves a circle whose init script fails up, as degraded with file, line and cause", async () => {
    const error = expect.stringMatching(/^broken\.rhai:2\b.*Division by zero/);
    expect(ready("broken")).toMatchObject({ state: "degraded", init: { status: "error", error } });
    expect(await (await ownerOf(launcher, "broken")).play("1 + 1")).toMatchObject({ output: "2" });
  });

  test("is served by a foreign actor that only pops and replies", async () => {
    expect(ready("foreign")).toMatchObject({ state: "running", init: { output: 'ran print("second"); 2' } });
    expect(await (await ownerOf(launcher, "foreign")).play("anything")).toMatchObject({ output: "ran anything" });
  });

  test("keeps its state private and out of git, without the key that the user brought", () => {
    const mode = (name: string) => statSync(join(launcher.stateDir, name)).mode & 0o777;
    expect([".", "keys.json", "control.sock", "redis.sock"].map(mode)).toEqual([0o700, 0o600, 0o600, 0o600]);
    expect(readFileSync(join(launcher.stateDir, ".gitignore"), "utf8")).toBe("*\n");
    expect(readFileSync(join(launcher.stateDir, "keys.json"), "utf8")).not.toContain(own.secretKey);
  });

  test("refuses a second launcher on its state folder, naming the first", async () => {
    const second = await launcher.run();
    expect(second).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(`pid ${launcher.child.pid}`) });
    expect((await launcher.circle()).state).toBe("running");
  });
});

test("keys and data survive a restart, under a state path too long for a socket", async () => {
  const folder = tempFolder({ "circles.json": [{ name: "main", port: 0 }] });
  const args = ["--state-dir", join(folder, "a folder with 100% ünusual? names".repeat(3), "x".repeat(150))];
  const first = await launchForTest({ folder, args });
  await (await ownerOf(first)).play('db::set("kept", 7)');
  expect((await first.run("down", ...args)).exitCode).toBe(0);
  expect(await first.exited).toBe(0);

  const second = await launchForTest({ folder, args });
  expect(second.ready.circles[0]!.public_key).toBe(first.ready.circles[0]!.public_key);
  expect(await (await ownerOf(second)).play('db::get("kept")')).toMatchObject({ output: "7" });
});

test("an ephemeral launch is found by other commands, and leaves nothing behind", async () => {
  const temporary = tempFolder();
  const launcher = await launchForTest({ args: ["--ephemeral"], env: { TMPDIR: temporary } });
  const { stdout } = await launcher.run("status", "--json");
  expect(JSON.parse(stdout).pid).toBe(launcher.child.pid);
  await launcher.run("down");
  expect(await launcher.exited).toBe(0);
  expect([readdirSync(temporary), readdirSync(launcher.folder)]).toEqual([[], ["circles.json"]]);
});

test("a taken port is named with its circle, and nothing else stays", async () => {
  const [taken, free] = [await holdPort(), await freePort()];
  onTestFinished(async () => void (await taken.release()));
  const config = [
    { name: "fine", port: free },
    { name: "Dunia", port: taken.port },
  ];
  const launcher = spawnLauncher({ config });
  onTestFinished(launcher.stop);
  expect(await launcher.exited).toBe(1);
  expect(launcher.output.stderr).toContain(`Circle "Dunia" cannot listen on port ${taken.port}`);
  expect(await isListening(`ws://127.0.0.1:${free}`)).toBe(false);
  expect(readdirSync(launcher.stateDir).filter((name) => /sock|lock/.test(name))).toEqual([]);
});

test("a circle that fails late in the start unwinds those that are up", async () => {
  const port = await freePort();
  const tls = { cert: "not.pem", key: "not.pem" };
  const config = [
    { name: "fine", port },
    { name: "late", port: 0, after: ["fine"], tls },
  ];
  const launcher = spawnLauncher({ config, files: { "not.pem": "text" } });
  onTestFinished(launcher.stop);
  expect(await launcher.exited).toBe(2);
  expect(launcher.output.stderr).toContain("not a PEM certificate");
  expect(await isListening(`ws://127.0.0.1:${port}`)).toBe(false);
});

test("a bad config starts nothing and exits with 2", async () => {
  const cwd = tempFolder({ "circles.json": [{ name: "main", prot: 1 }] });
  expect(await runLauncher([], { cwd })).toMatchObject({ exitCode: 2, stderr: expect.stringContaining('"port"') });
  expect(existsSync(join(cwd, ".circles"))).toBe(false);
});

test("without Redis, the error names the two ways out", async () => {
  const cwd = tempFolder({ "circles.json": [{ name: "main", port: 0 }] });
  const { exitCode, stderr } = await runLauncher([], { cwd, env: { PATH: cwd } });
  expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/doctor --fix.*--redis-url/)]);
});

test("a circle uses its own Redis, and the password shows nowhere", async () => {
  const password = "s3cret/pass";
  const redis = await startRedis(["--requirepass", password]);
  onTestFinished(redis.stop);
  const redis_url = `redis://:${encodeURIComponent(password)}@127.0.0.1:${redis.port}`;
  const launcher = await launchForTest({
    config: [
      { name: "main", port: 0, redis_url },
      { name: "foreign", port: 0, actor_command: FOREIGN_ACTOR },
      { name: "cut off", port: 0, redis_url: `redis://:wrong-s3cret@127.0.0.1:${redis.port}` },
    ],
    args: ["-vvv", "--redis-url", redis_url],
  });
  expect(launcher.ready.circles.map(({ state }) => state)).toEqual(["running", "running", "failed"]);
  expect(await (await ownerOf(launcher)).play("6 * 7")).toMatchObject({ output: "42" });
  expect(existsSync(join(launcher.stateDir, "redis"))).toBe(false);

  const { secret_key, admin_secret } = await launcher.access();
  const shown = JSON.stringify([
    descendantsOf(process.pid).filter(({ args }) => !/-server/.test(args)),
    await launcher.call("service_get", ["main"]),
    await launcher.run("status"),
    launcher.output,
    readFileSync(join(launcher.stateDir, "logs/launcher.log"), "utf8"),
  ]);
  expect(shown).toContain("connecting to redis://:***@");
  for (const secret of ["s3cret", secret_key, admin_secret]) expect(shown).not.toContain(secret);
});

test("with `actors: 0`, an actor from elsewhere runs the init script and shows in the status", async () => {
  const launcher = await launchForTest({
    config: [
      { name: "main", port: 0, actors: 0, script_path: "init.rhai" },
      { name: "next", port: 0, actors: 0, after: ["main"] },
    ],
    files: { "init.rhai": "40 + 2" },
  });
  expect(launcher.ready.circles).toMatchObject([
    { state: "running", pids: [], init: { status: "pending" }, pending_jobs: 1 },
    { state: "starting" },
  ]);

  const { public_key, redis_url } = await launcher.access();
  const actor = spawn(process.execPath, [ACTOR, "-c", public_key, "-r", redis_url, "-w", "far-away"], {
    stdio: "ignore",
  });
  onTestFinished(() => void actor.kill("SIGKILL"));
  await expect.poll(() => launcher.circle()).toMatchObject({ init: { output: "42" }, remote_actors: ["far-away"] });
  await expect.poll(() => launcher.circle("next")).toMatchObject({ state: "running" });
});
