// Start-up, memory and idle cost beside pm2, and the commands' own start. Linux only: it reads /proc.
// Usage: node test/bench/startup.mjs [--rounds 3] [--circles 10,50,100] [--no-idle]

import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { alternate, judge } from "./support/measure.mjs";
import { installPeers } from "./support/peers.mjs";
import { cpuSeconds, memoryMb } from "./support/processes.mjs";

const PM2 = "pm2@7.0.4";
const LAUNCHER = fileURLToPath(new URL("../../bin/launcher.js", import.meta.url));
/** The sizes that have targets. Any other is measured once. */
const COMPARED = [10, 50];
/**
 * V8 is still giving back the memory of the start for about a minute. Actors renew their leases in step, so the time
 * measured holds a whole number of every timer's period.
 */
const IDLE = { settleSeconds: 70, measureSeconds: 60, judgedAt: 50 };

// Node reads extra certificates at every start, which would pad both sides and flatter the ratios.
const { NODE_EXTRA_CA_CERTS: _, ...env } = process.env;

const parentOf = (pid) => {
  try {
    return Number(/^PPid:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
  } catch {
    return undefined;
  }
};

/** The sum of a figure over a process and all that it started. */
const sumOver = (root, figure) => {
  const all = readdirSync("/proc").flatMap((name) => (/^\d+$/.test(name) ? [[Number(name), parentOf(name)]] : []));
  const below = (pid) => [pid, ...all.filter(([, parent]) => parent === pid).flatMap(([child]) => below(child))];
  return below(root).reduce((sum, pid) => {
    try {
      return sum + figure(pid);
    } catch {
      return sum; // It has just ended, as pm2's `getconf` does.
    }
  }, 0);
};

/** Starts a contender in a new folder, measures it when ready, lets `use` have it, and stops it. */
const measure = async (start, count, use = () => ({})) => {
  const folder = mkdtempSync(join(tmpdir(), "circles-bench-"));
  const { child, ready, startedAt } = await start(folder, count);
  const exited = once(child, "exit");
  try {
    if (!(await Promise.race([ready.then(() => true), exited.then(() => false)]))) throw new Error("It ended early.");
    const figures = {
      readySeconds: (performance.now() - startedAt) / 1000,
      cpuSeconds: sumOver(child.pid, cpuSeconds),
      readyMiB: sumOver(child.pid, memoryMb),
    };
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
  const args = [installPeers([PM2]).require.resolve("pm2/bin/pm2-runtime"), "start", "ecosystem.json"];
  return { startedAt: performance.now(), child: spawn(process.execPath, args, options), ready };
};

const whenIdle = async ({ pid }) => {
  await sleep(IDLE.settleSeconds * 1000);
  const before = sumOver(pid, cpuSeconds);
  await sleep(IDLE.measureSeconds * 1000);
  const idlePercent = (100 * (sumOver(pid, cpuSeconds) - before)) / IDLE.measureSeconds;
  return { idlePercent, idleMiB: sumOver(pid, memoryMb) };
};

const timeCommands = ({ folder }) => {
  const commands = [
    { name: "node -e 0", args: ["-e", "0"] },
    { name: "launcher --help", args: [LAUNCHER, "--help"] },
    { name: "launcher status", args: [LAUNCHER, "status"] },
  ];
  return alternate(commands, 21, ({ name, args }) => {
    const startedAt = performance.now();
    if (spawnSync(process.execPath, args, { cwd: folder, env }).status !== 0) throw new Error(`${name} failed.`);
    return { ms: performance.now() - startedAt };
  }).then((times) => ({ times }));
};

const show = (title, rows) => {
  const rounded = (row) => Object.fromEntries(Object.entries(row).map(([key, value]) => [key, +value.toFixed(2)]));
  console.log(`\n${title}`);
  console.table(Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, rounded(row)])));
  return rows;
};

const { values: flags } = parseArgs({
  options: {
    rounds: { type: "string", default: "3" },
    circles: { type: "string", default: "10,50,100" },
    "no-idle": { type: "boolean" },
  },
});
const contenders = [
  { name: "ours", start: startOurs },
  { name: "pm2", start: startPm2 },
];

for (const count of flags.circles.split(",").map(Number)) {
  const rounds = COMPARED.includes(count) ? Number(flags.rounds) : 1;
  const starts = await alternate(contenders, rounds, ({ start }) => measure(start, count));
  const { ours, pm2 } = show(`${count} circles beside ${PM2}, medians of ${rounds}`, starts);
  if (!COMPARED.includes(count)) continue;
  judge(`start to ready, ${count} circles, to pm2's`, ours.readySeconds / pm2.readySeconds, { atMost: 0.9 });
  judge(`summed PSS when ready, ${count} circles, to pm2's`, ours.readyMiB / pm2.readyMiB, { atMost: 1 });
  if (flags["no-idle"]) continue;

  const rests = await alternate(contenders, 1, ({ start }) => measure(start, count, whenIdle));
  const idle = show(`${count} circles, idle after ${IDLE.settleSeconds} s`, rests);
  judge(`summed PSS when idle, ${count} circles, to pm2's`, idle.ours.idleMiB / idle.pm2.idleMiB, { atMost: 1 });
  if (count === IDLE.judgedAt) judge(`idle, ${count} circles, percent of a core`, idle.ours.idlePercent, { atMost: 2 });
}

const times = show("Commands, with 2 circles running", (await measure(startOurs, 2, timeCommands)).times);
for (const name of ["launcher --help", "launcher status"]) {
  judge(`${name}, to node -e 0`, times[name].ms / times["node -e 0"].ms, { atMost: 2.5 });
}
