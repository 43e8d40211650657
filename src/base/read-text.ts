import { closeSync, openSync, readSync } from "node:fs";
import { decodeText } from "./decode-text.js";
import { errnoOf, InputError, messageOf } from "./errors.js";

const DEFAULT_MAX_BYTES = 16 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** Reads a user's text file (see `decodeText`). Every failure is an `InputError` that names the file. */
export const readText = (path: string, maxBytes: number = DEFAULT_MAX_BYTES): string => {
  let bytes: Buffer;
  try {
    bytes = readUpTo(path, maxBytes + 1);
  } catch (error) {
    throw new InputError(`${path}: ${describeReadFailure(error)}`, { cause: error });
  }
  if (bytes.length > maxBytes) throw new InputError(`${path}: the file is larger than the limit of ${maxBytes} bytes.`);
  return decodeText(bytes, path);
};

/** Reads in pieces, since a pipe or a device has no size to ask for. */
const readUpTo = (path: string, limit: number): Buffer => {
  const file = openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    for (let total = 0; total < limit; ) {
      const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
      const length = readSync(file, chunk);
      if (length === 0) break;
      chunks.push(chunk.subarray(0, length));
      total += length;
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(file);
  }
};

export const describeReadFailure = (error: unknown): string => {
  switch (errnoOf(error)) {
    case "ENOENT":
    case "ENOTDIR":
      return "no such file.";
    case "EISDIR":
      return "this is a folder, not a file.";
    case "EACCES":
      return "no permission to read it.";
    default:
      return messageOf(error);
  }
};
