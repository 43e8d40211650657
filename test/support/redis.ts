import { type ChildProcess, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { freePort } from "./ports.js";
import { makeFolder, removeFolder } from "./temp.js";

export const redisProgram = () => (spawnSync("redis-server", ["--version"]).error ? "valkey-server" : "redis-server");

export type TestRedis = Awaited<ReturnType<typeof startRedis>>;

/** A real server on a free loopback port. `kill` and `start` keep its port and files; `stop` removes them. */
export const startRedis = async (extraArgs: string[] = []) => {
  const folder = makeFolder();
  const port = await freePort();
  const args = ["--port", `${port}`, "--bind", "127.0.0.1", "--dir", folder, "--save", "", ...extraArgs];
  let child: ChildProcess;

  const start = () =>
    new Promise<void>((resolve, reject) => {
      let log = "";
      child = spawn(redisProgram(), args, { stdio: ["ignore", "pipe", "inherit"] });
      child.once("error", reject).once("close", () => reject(new Error(`Redis ended before it was ready:\n${log}`)));
      child.stdout!.on("data", (chunk) => {
        log = (log + chunk).slice(-10_000);
        if (log.includes("Ready to accept connections")) resolve();
      });
    });
  const kill = async () => {
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill("SIGKILL");
    await once(child, "exit");
  };
  const stop = async () => {
    await kill();
    removeFolder(folder);
  };

  await start();
  return { url: `redis://127.0.0.1:${port}`, port, start, kill, stop };
};
