// `play` over WebSocket against the dispatcher's own rate, and 5,000 open clients: `node test/bench/play.mjs`.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { CircleClient, Dispatcher, processAll } from "circles-launcher";

const TARGET = 0.6;
const ROUNDS = 5;
const JOBS = 20_000;
const IN_FLIGHT = 64;
const CLIENTS = 5000;
const SCRIPT = "let x = 10; x * 2";

const {
  CIRCLE_URL: url,
  CIRCLE_SECRET_KEY: secretKey,
  CIRCLE_PUBLIC_KEY: publicKey,
  CIRCLE_REDIS_URL: redisUrl,
} = process.env;
const quantile = (values, part) => values.toSorted((a, b) => a - b)[Math.floor(values.length * part)];
const rounded = (value) => Math.round(value).toLocaleString("en");
const launcherMebibytes = () => Number(execFileSync("ps", ["-o", "rss=", "-p", `${process.ppid}`])) / 1024;

const milliseconds = async (work) => {
  const start = performance.now();
  await work();
  return performance.now() - start;
};

const check = (output) => {
  if (output !== "20") throw new Error(`Expected 20, got ${output}.`);
};

const jobsPerSecond = async (runOne) => {
  let left = JOBS;
  const worker = async () => {
    while (left-- > 0) check(await runOne());
  };
  return (JOBS * 1000) / (await milliseconds(() => Promise.all(Array.from({ length: IN_FLIGHT }, worker))));
};

const compareRates = async (client) => {
  const dispatcher = await Dispatcher.connect({ redisUrl, callerId: publicKey, workerId: publicKey });
  const rounds = [];
  // The first round warms up.
  for (let round = 0; round <= ROUNDS; round++) {
    const direct = await jobsPerSecond(() => dispatcher.newJob().script(SCRIPT).awaitResponse());
    const played = await jobsPerSecond(async () => (await client.play(SCRIPT)).output);
    if (round > 0) rounds.push({ direct, played, ratio: played / direct });
  }
  await dispatcher.close();
  const [direct, played, ratio] = ["direct", "played", "ratio"].map((key) =>
    quantile(
      rounds.map((round) => round[key]),
      0.5,
    ),
  );
  console.log(`Jobs a second, ${IN_FLIGHT} in flight: dispatcher ${rounded(direct)}, play ${rounded(played)}`);
  console.log(`play reaches ${ratio.toFixed(2)} of the dispatcher's rate (target ${TARGET})`);
  if (ratio < TARGET) process.exitCode = 1;
};

const holdCrowd = async (bystander) => {
  const memoryBefore = launcherMebibytes();
  const clients = [];
  const waits = [];
  const watching = (async () => {
    while (clients.length < CLIENTS) waits.push(await milliseconds(() => bystander.whoami()));
  })();
  const signIn = async () => clients.push(await CircleClient.connect(url, { secretKey }));
  const signInMs = await milliseconds(() => processAll({ items: Array(CLIENTS), workers: 8, process: signIn }));
  await watching;
  const memory = launcherMebibytes();
  const playMs = await milliseconds(() =>
    Promise.all(clients.map(async (client) => check((await client.play(SCRIPT)).output))),
  );
  await Promise.all(clients.map((client) => client.close()));

  console.log(`${rounded(CLIENTS)} clients signed in in ${(signInMs / 1000).toFixed(1)} s`);
  console.log(
    `  another client's calls meanwhile: median ${quantile(waits, 0.5).toFixed(1)} ms, 99th percentile ${quantile(waits, 0.99).toFixed(1)} ms`,
  );
  console.log(
    `  the launcher's resident memory: ${rounded(memoryBefore)} MiB before, ${rounded(memory)} MiB with all open`,
  );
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
  const { status, stderr } = spawnSync(process.execPath, words, {
    cwd: folder,
    stdio: ["ignore", "inherit", "pipe"],
    maxBuffer: 2 ** 28,
  });
  rmSync(folder, { recursive: true });
  if (status !== 0)
    console.error(
      String(stderr)
        .split("\n")
        .filter((line) => !line.includes("signed in"))
        .join("\n"),
    );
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
