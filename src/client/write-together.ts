import type { Writable } from "node:stream";

/** Holds a socket's writes until the current burst of work ends, so that many small messages cost one system call. */
export const writeTogether = (socket: Writable): void => {
  if (socket.writableCorked > 0) return;
  socket.cork();
  process.nextTick(() => socket.uncork());
};
