import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { connect, type Socket } from "node:net";
import { basename, dirname, join } from "node:path";
import { errnoOf } from "../../base/errors.js";
import { NotOwnerError } from "./location.js";

/** A socket's address holds 104 bytes on macOS and 108 on Linux. This leaves room for the names in a folder. */
const LONGEST_FOLDER_BYTES = 64;

export interface ShortPath {
  path: string;
  /** The folder that holds the link, if one was needed. Remove it afterwards. */
  temporary?: string;
}

/** A name for `folder` under which its Unix sockets can be reached: itself, or a link if it is too long. */
export const shortPathTo = (folder: string): ShortPath => {
  if (Buffer.byteLength(folder) <= LONGEST_FOLDER_BYTES) return { path: folder };
  // Not the system's temporary folder, which can be too long itself.
  const temporary = mkdtempSync("/tmp/circles-link-");
  const path = join(temporary, "state");
  symlinkSync(folder, path);
  return { path, temporary };
};

/** Connects to a Unix socket at a path of any length. Gives nothing if no one listens there. */
export const connectIfListening = async (path: string): Promise<Socket | undefined> => {
  const folder = shortPathTo(dirname(path));
  try {
    return await new Promise<Socket>((resolve, reject) => {
      const socket = connect(join(folder.path, basename(path)), () => resolve(socket)).on("error", reject);
    });
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ENOTSOCK", "ECONNREFUSED", "ECONNRESET"].includes(errnoOf(error) ?? ""))
      return undefined;
    throw errnoOf(error) === "EACCES" ? new NotOwnerError(dirname(path)) : error;
  } finally {
    if (folder.temporary) rmSync(folder.temporary, { recursive: true });
  }
};
