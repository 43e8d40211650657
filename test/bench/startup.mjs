// Start-up, memory and idle cost beside pm2, and the commands' own start. Linux only: it reads /proc.
// Usage: node test/bench/startup.mjs [--rounds 5] [--circles 10,50,100] [--no-idle]

import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const PM2 = "pm2@7";
const LAUNCHER = fileURLToPath(new URL("../../bin/launcher.js", import.meta.url));
const CACHE = fileURLToPath(new URL("../../node_modules/.cache/bench-pm2", import.meta.url));
/** The sizes that have targets. Any other is measured once. */
const COMPARED = [10, 50];
const IDLE = { circles: 50, settleMs: 30_000, measureMs: 15_000 };
const MS_PER_TICK = 10;

// Node reads extra certificates at every start, which would pad both sides and flatter the ratios.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

const readProc = (pid, file) => {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "latin1");
  } catch {
    return "";
  }
};

const statOf = (pid) =>
  readProc(pid, "stat")
    .replace(/^.*\) /s, "")
    .split(" ")
    .map(Number);

const treeOf = (root) => {
  const all = readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) ? [[Number(name), statOf(name)[1]]] : []));
  const below = (pid) => [pid, ...all.filter(([, parent]) => parent === pid).flatMap(([child]) => below(child))];
  return below(root);
};

const sumOver = (root, figure) => treeOf(root).reduce((sum, pid) => sum + (figure(pid) || 0), 0);
const megabytesOf = (root) =>
  sumOver(root, (pid) => (/^Pss: +(\d+)/m.exec(readProc(pid, "smaps_rollup"))?.[1] * 1024) / 1e6);
const cpuMsOf = (root) => sumOver(root, (pid) => (statOf(pid)[11] + statOf(pid)[12]) * MS_PER_TICK);

/** Starts a contender in a new folder, measures it when ready, lets `use` have it, and stops it. */
const measure = async (start, count, use = () => ({})) => {
  const folder = mkdtempSync(join(tmpdir(), "circles-bench-"));
  const { child, ready, startedAt } = await start(folder, count);
  const exited = once(child, "exit");
  try {
    if (!(await Promise.race([ready.then(() => true), exited.then(() => false)]))) throw new Error("It ended early.");
    const figures = { ms: performance.now() - startedAt, cpuMs: cpuMsOf(child.pid), megabytes: megabytesOf(child.pid) };
    return { ...figures, ...(await use({ folder, pid: child.pid })) };
  } finally {
    child.kill("SIGINT");
    await exited;
    rmSync(folder, { recursive: true, force: true });
  }
};

/** A first launch: it also makes every key and starts Redis. */
const startOurs = (folder, count) => {
  const circles = Array.from({ length: count }, (_, index) => ({
    name: `c${index}`,
    port: 0,
    script_path: "init.rhai",
  }));
  writeFileSync(join(folder, "circles.json"), JSON.stringify(circles));
  writeFileSync(join(folder, "init.rhai"), 'db::set("owner", CIRCLE_PUBLIC_KEY); 40 + 2');
  const startedAt = performance.now();
  const child = spawn(process.execPath, [LAUNCHER, "--json"], {
    cwd: folder,
    env,
    stdio: ["ignore", "pipe", "ignore"],
  });
  const ready = once(createInterface({ input: child.stdout }), "line").then(([line]) => {
    const wrong = JSON.parse(line).circles.find(({ init }) => init.output !== "42");
    if (wrong) throw new Error(`A circle did not start: ${JSON.stringify(wrong)}`);
  });
  return { child, ready, startedAt };
};

/** As many processes that load ws and ioredis and listen. Each then knocks on a port of ours. */
const startPm2 = async (folder, count) => {
  const door = createServer((socket) => socket.destroy()).unref();
  await once(door.listen(0, "127.0.0.1"), "listening");
  const ready = new Promise((resolve) => {
    let knocks = 0;
    door.on("connection", () => ++knocks === count && resolve(door.close()));
  });
  const pathOf = (name) => JSON.stringify(createRequire(import.meta.url).resolve(name));
  const app = `require(${pathOf("ioredis")});
    const { WebSocketServer } = require(${pathOf("ws")});
    new WebSocketServer({ host: "127.0.0.1", port: 0 }, () => require("net").connect(${door.address().port}, "127.0.0.1"));`;
  const apps = Array.from({ length: count }, (_, index) => ({ name: `c${index}`, script: "app.cjs" }));
  writeFileSync(join(folder, "app.cjs"), app);
  writeFileSync(join(folder, "ecosystem.json"), JSON.stringify({ apps }));
  // The file and the variable keep pm2 from checking for updates over the network.
  const home = join(folder, "pm2");
  mkdirSync(home);
  writeFileSync(join(home, "touch"), "");
  const options = { cwd: folder, env: { ...env, PM2_HOME: home, PM2_DISABLE_VERSION_CHECK: "true" }, stdio: "ignore" };
  const args = [installPm2(), "start", "ecosystem.json"];
  return { startedAt: performance.now(), child: spawn(process.execPath, args, options), ready };
};

const installPm2 = () => {
  const program = join(CACHE, "node_modules/pm2/bin/pm2-runtime");
  if (!existsSync(program)) {
    mkdirSync(CACHE, { recursive: true });
    execFileSync("npm", ["install", "--prefix", CACHE, "--ignore-scripts", "--no-audit", "--no-fund", PM2]);
  }
  return program;
};

const idleShare = async ({ pid }) => {
  await sleep(IDLE.settleMs);
  const before = cpuMsOf(pid);
  await sleep(IDLE.measureMs);
  return { idlePercent: (100 * (cpuMsOf(pid) - before)) / IDLE.measureMs, idleMegabytes: megabytesOf(pid) };
};

const commandTimes = ({ folder }) => {
  const commands = { node: ["-e", "0"], help: [LAUNCHER, "--help"], status: [LAUNCHER, "status"] };
  const times = { node: [], help: [], status: [] };
  for (let round = 0; round < 21; round++) {
    for (const [name, args] of Object.entries(commands)) {
      const startedAt = performance.now();
      if (spawnSync(process.execPath, args, { cwd: folder, env }).status !== 0) throw new Error(`${name} failed.`);
      times[name].push(performance.now() - startedAt);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, values]) => [name, median(values)]));
};

const report = (work, ours, peer, unit, target) => {
  const ratio = ours / peer;
  const verdict = target ? `${ratio <= target ? "met" : "MISSED"} (at most ${target})` : "";
  if (ratio > target) process.exitCode = 1;
  const figure = (value) => `${value.toFixed(unit === "%" ? 1 : 0)} ${unit}`.padStart(10);
  console.log(`${work.padEnd(42)}${figure(ours)}${figure(peer)}${ratio.toFixed(2).padStart(7)}  ${verdict}`.trimEnd());
};

const { values: flags } = parseArgs({
  options: {
    rounds: { type: "string", default: "5" },
    circles: { type: "string", default: "10,50,100" },
    "no-idle": { type: "boolean" },
  },
});
const pm2Version = JSON.parse(readFileSync(join(installPm2(), "../../package.json"), "utf8")).version;
console.log(
  `Node ${process.version}, pm2 ${pm2Version}, ${cpus().length} × ${cpus()[0].model}; medians of ${flags.rounds}`,
);
console.log(`${"".padEnd(42)}${"ours".padStart(10)}${"against".padStart(10)}${"ratio".padStart(7)}`);

for (const count of flags.circles.split(",").map(Number)) {
  const isCompared = COMPARED.includes(count);
  const [ours, pm2] = [[], []];
  for (let round = 0; round < (isCompared ? Number(flags.rounds) : 1); round++) {
    ours.push(await measure(startOurs, count));
    pm2.push(await measure(startPm2, count));
  }
  const both = (figure) => [ours, pm2].map((runs) => median(runs.map((run) => run[figure])));
  report(`${count} circles, start to ready : pm2`, ...both("ms"), "ms", isCompared ? 0.9 : undefined);
  report(`${count} circles, processor time : pm2`, ...both("cpuMs"), "ms");
  report(`${count} circles, summed PSS when ready : pm2`, ...both("megabytes"), "MB", isCompared ? 1 : undefined);
}

if (!flags["no-idle"]) {
  const { idlePercent, idleMegabytes, megabytes } = await measure(startOurs, IDLE.circles, idleShare);
  report(`${IDLE.circles} circles, idle : 2% of a core`, idlePercent, 2, "%", 1);
  report(`${IDLE.circles} circles, summed PSS idle : when ready`, idleMegabytes, megabytes, "MB");
}

const { node, help, status } = await measure(startOurs, 2, commandTimes);
report("launcher --help : node -e 0", help, node, "ms", 2.5);
report("launcher status : node -e 0", status, node, "ms", 2.5);
