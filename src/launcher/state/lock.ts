import { once } from "node:events";
import { mkdtempSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { basename, join } from "node:path";
import { errnoOf } from "../../base/errors.js";
import { listFolder } from "./location.js";
import { connectIfListening } from "./sockets.js";

class StateInUseError extends Error {
  override readonly name = "StateInUseError";

  constructor(folder: string, pid: number) {
    super(
      `Another launcher (pid ${pid}) is running on ${folder}.\n` +
        'See it with "launcher status" and stop it with "launcher down", or give this one its own --state-dir.',
    );
  }
}

/**
 * Takes a folder for this process and returns the function that frees it. `shortPath` is the folder's name for sockets.
 *
 * The lock is a folder holding one listening socket. The socket goes dead with its process, which a pid in a file
 * cannot show once pids are reused, and renaming onto the lock succeeds only while it is empty, so one contender wins.
 */
export const lockFolder = async (folder: string, shortPath: string): Promise<() => void> => {
  const lock = join(folder, "lock");
  const claim = mkdtempSync(join(shortPath, "lock-"));
  const name = `${process.pid}-${basename(claim)}`;
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(join(claim, name)).unref(), "listening");
    while (!succeedsIfEmpty(() => renameSync(claim, lock))) await clearDeadHolders(folder, lock);
  } catch (error) {
    server.close();
    rmSync(claim, { recursive: true, force: true });
    throw error;
  }
  return () => {
    server.close();
    rmSync(join(lock, name), { force: true });
    if (listFolder(folder).includes("lock")) succeedsIfEmpty(() => rmdirSync(lock));
  };
};

const clearDeadHolders = async (folder: string, lock: string): Promise<void> => {
  for (const name of listFolder(lock)) {
    const holder = await connectIfListening(join(lock, name));
    holder?.destroy();
    if (holder) throw new StateInUseError(folder, Number.parseInt(name, 10));
    rmSync(join(lock, name), { recursive: true, force: true });
  }
};

const succeedsIfEmpty = (change: () => void): boolean => {
  try {
    change();
    return true;
  } catch (error) {
    if (errnoOf(error) === "ENOTEMPTY" || errnoOf(error) === "EEXIST") return false;
    throw error;
  }
};
