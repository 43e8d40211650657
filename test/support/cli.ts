import { execa, type Options } from "execa";
import { packagePath } from "../../src/base/package-path.js";

export const LAUNCHER = packagePath("bin/launcher.js");
export const ACTOR = packagePath("bin/actor.js");

/** Runs the built `launcher` command to its end, whatever its exit code. */
export const runLauncher = async (args: string[], options: Options = {}) => {
  const { stdout, stderr, exitCode } = await execa(process.execPath, [LAUNCHER, ...args], {
    reject: false,
    ...options,
  });
  return { stdout: String(stdout), stderr: String(stderr), exitCode };
};
