import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { expect } from "vitest";
import { packagePath } from "../../src/base/package-path.js";
import { connectAs } from "../support/clients.js";
import type { TestLauncher } from "../support/launch.js";

export const FOREIGN_ACTOR = [process.execPath, packagePath("test/e2e/fixtures/foreign-actor.mjs")];

/** An `actor_command` in shell, which ignores the flags that it is given. */
export const shell = (script: string) => ["sh", "-c", script, "actor"];

/** A script that runs until the test lets it end, so that no test depends on how long anything takes. */
export const HELD_SCRIPT = "gate::hold()";
export const GATE_FILES = {
  "gate.mjs": `
    import { existsSync, writeFileSync } from "node:fs";
    import { setTimeout as sleep } from "node:timers/promises";
    export const hold = async () => {
      writeFileSync("held", "");
      while (!existsSync("released")) await sleep(10);
      return "released";
    };`,
};
export const GATED_CIRCLE = { name: "main", port: 0, modules: ["gate.mjs"], timeout: 120 };
export const untilHeld = (folder: string) => expect.poll(() => existsSync(join(folder, "held"))).toBe(true);
export const release = (folder: string) => writeFileSync(join(folder, "released"), "");

export const ownerOf = async (launcher: TestLauncher, name = "main") => {
  const { url, secret_key: secretKey } = await launcher.access(name);
  return connectAs(url, { secretKey });
};

const processes = () =>
  execFileSync("ps", ["-A", "-ww", "-o", "pid=", "-o", "ppid=", "-o", "stat=", "-o", "args="], { encoding: "utf8" })
    .split("\n")
    .map((line) => /^\s*(\d+)\s+(\d+)\s+(\S+)\s+(.*)/.exec(line))
    .flatMap((row) => (row && !row[3]!.startsWith("Z") ? [{ pid: +row[1]!, parent: +row[2]!, args: row[4]! }] : []));

export const descendantsOf = (pid: number, all = processes()): ReturnType<typeof processes> =>
  all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...descendantsOf(child.pid, all)]);

export const survivorsOf = (before: { pid: number }[]) =>
  processes().filter(({ pid }) => before.some((earlier) => earlier.pid === pid));

export const redisPidOf = (launcher: { child: { pid?: number } }) =>
  descendantsOf(launcher.child.pid!).find(({ args }) => /^\S*(?:redis|valkey)-server/.test(args))?.pid;

export const isListening = (url: string) =>
  new Promise<boolean>((resolve) => {
    const socket = connect(Number(new URL(url).port), "127.0.0.1", () => resolve(Boolean(socket.destroy())));
    socket.on("error", () => resolve(false));
  });

export const writeConfig = (folder: string, config: object) =>
  writeFileSync(join(folder, "circles.json"), JSON.stringify(config));
