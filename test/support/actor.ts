import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { onTestFailed, onTestFinished } from "vitest";
import { ACTOR } from "./cli.js";
import { type Files, tempFolder } from "./temp.js";

export type TestActor = Awaited<ReturnType<typeof spawnActor>>;

/** Starts the built `circles-actor`, and resolves once it takes jobs. The caller ends it. */
export const spawnActor = async (circle: { id: string; redisUrl: string }, args: string[] = []) => {
  const child = spawn(process.execPath, [ACTOR, "-c", circle.id, "-r", circle.redisUrl, ...args]);
  const exited = once(child, "exit").then(([code]) => code as number | null);
  let log = "";
  await new Promise<void>((resolve, reject) => {
    child.stderr.on("data", (chunk) => {
      log += chunk;
      if (log.includes("Taking jobs")) resolve();
    });
    child.once("close", () => reject(new Error(`The actor ended before it was ready:\n${log}`)));
  });
  const signal = (name: NodeJS.Signals) => void child.kill(name);
  const kill = async () => {
    signal("SIGKILL");
    await exited;
  };
  const state = () => (child.exitCode ?? child.signalCode ?? "alive").toString();
  return { pid: child.pid!, exited, state, signal, kill, log: () => log };
};

/** An actor that lasts as long as the test. `settings` are keys of circles.json, and `files` lie beside it. */
export const actorForTest = async (
  circle: { id: string; redisUrl: string },
  { args = [], settings, files }: { args?: string[]; settings?: object; files?: Files } = {},
) => {
  const folder = settings && tempFolder({ ...files, "circles.json": [{ name: "test", port: 0, ...settings }] });
  const actor = await spawnActor(circle, folder ? [...args, "--config", join(folder, "circles.json")] : args);
  let lastState = "";
  onTestFinished(() => {
    lastState = actor.state();
    return actor.kill();
  });
  onTestFailed(() => console.error(`Actor ${actor.pid} (${lastState}) logged:\n${actor.log()}`));
  return actor;
};
