// `play` over WebSocket against the dispatcher's own rate, and 5,000 open clients: `node test/bench/play.mjs`.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CircleClient, Dispatcher, processAll } from "circles-launcher";
import { alternate, drive, judge } from "./support/measure.mjs";
import { cpuSeconds, memoryMb } from "./support/processes.mjs";

const ROUNDS = 5;
const JOBS = Number(process.env.BENCH_JOBS ?? 10_000);
const IN_FLIGHT = 64;
const CLIENTS = Number(process.env.BENCH_CLIENTS ?? 5000);
const SCRIPT = "let x = 10; x * 2";

const {
  CIRCLE_URL: url,
  CIRCLE_SECRET_KEY: secretKey,
  CIRCLE_PUBLIC_KEY: publicKey,
  CIRCLE_REDIS_URL: redisUrl,
} = process.env;
const quantile = (values, part) => values.toSorted((a, b) => a - b)[Math.floor(values.length * part)];
const rounded = (value) => Math.round(value).toLocaleString("en");

const milliseconds = async (work) => {
  const start = performance.now();
  await work();
  return performance.now() - start;
};

const check = (output) => {
  if (output !== "20") throw new Error(`Expected 20, got ${output}.`);
};

const compareRates = async (client) => {
  const dispatcher = await Dispatcher.connect({ redisUrl, callerId: publicKey, workerId: publicKey });
  const contenders = [
    { name: "direct", task: async () => check(await dispatcher.newJob().script(SCRIPT).awaitResponse()) },
    { name: "played", task: async () => check((await client.play(SCRIPT)).output) },
  ];
  const measure = async ({ task }) => {
    const before = cpuSeconds(process.ppid);
    const { perSecond } = await drive(task, JOBS, IN_FLIGHT);
    return { perSecond, microseconds: ((cpuSeconds(process.ppid) - before) * 1e6) / JOBS };
  };
  // One round to warm up.
  await alternate(contenders, 1, measure);
  const { direct, played } = await alternate(contenders, ROUNDS, measure);
  await dispatcher.close();
  console.log(
    `Jobs a second, ${IN_FLIGHT} in flight: dispatcher ${rounded(direct.perSecond)}, play ${rounded(played.perSecond)}`,
  );
  console.log(`  the launcher's CPU time for each play: ${rounded(played.microseconds)} µs`);
  judge("play over WebSocket, against the dispatcher's rate", played.perSecond / direct.perSecond, { atLeast: 0.6 });
};

const holdCrowd = async (bystander) => {
  const memoryBefore = memoryMb(process.ppid);
  const clients = [];
  const waits = [];
  const watching = (async () => {
    while (clients.length < CLIENTS) waits.push(await milliseconds(() => bystander.whoami()));
  })();
  const signIn = async () => clients.push(await CircleClient.connect(url, { secretKey }));
  const signInMs = await milliseconds(() => processAll({ items: Array(CLIENTS), workers: 8, process: signIn }));
  await watching;
  const memory = memoryMb(process.ppid);
  const playMs = await milliseconds(() =>
    Promise.all(clients.map(async (client) => check((await client.play(SCRIPT)).output))),
  );
  await Promise.all(clients.map((client) => client.close()));

  console.log(`${rounded(CLIENTS)} clients signed in in ${(signInMs / 1000).toFixed(1)} s`);
  console.log(
    `  another client's calls meanwhile: median ${quantile(waits, 0.5).toFixed(1)} ms, 99th percentile ${quantile(waits, 0.99).toFixed(1)} ms`,
  );
  console.log(`  the launcher's memory: ${rounded(memoryBefore)} MiB before, ${rounded(memory)} MiB with all open`);
  console.log(`  one play from each, all at once: ${rounded(playMs)} ms`);
};

/** Runs this file again under `launcher exec`, which starts a circle and names it in the environment. */
const runUnderLauncher = () => {
  const folder = mkdtempSync(join(tmpdir(), "circles-bench-"));
  writeFileSync(join(folder, "circles.json"), JSON.stringify([{ name: "bench", port: 0 }]));
  const [launcher, self] = ["../../bin/launcher.js", "play.mjs"].map((path) =>
    fileURLToPath(new URL(path, import.meta.url)),
  );
  const words = [launcher, "exec", "--", process.execPath, self, "measure"];
  const { status } = spawnSync(process.execPath, words, { cwd: folder, stdio: "inherit" });
  rmSync(folder, { recursive: true });
  process.exitCode = status ?? 1;
};

if (process.argv[2] === "measure") {
  const client = await CircleClient.connect(url, { secretKey });
  await compareRates(client);
  await holdCrowd(client);
  await client.close();
} else {
  runUnderLauncher();
}
