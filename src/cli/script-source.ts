import { decodeText } from "../base/decode-text.js";
import { InputError } from "../base/errors.js";
import { readText } from "../base/read-text.js";

const MAX_SCRIPT_BYTES = 64 * 1024 * 1024;

export interface Script {
  source: string;
  /** What errors call it. */
  name?: string;
}

/** The script that a command was given: as `-e`, as a file, or on standard input. */
export const readScript = async ({
  file,
  eval: text,
}: {
  file?: string;
  eval?: string | string[];
}): Promise<Script> => {
  if (file && text !== undefined) throw new InputError("Give a file or -e, not both.");
  if (text !== undefined) return { source: [text].flat().join("\n") };
  if (file) return { source: readText(file, MAX_SCRIPT_BYTES), name: file };
  if (process.stdin.isTTY) throw new InputError("Give a script: a file, -e 'SCRIPT', or a pipe.");
  return { source: decodeText(await readStandardInput(), "standard input") };
};

const readStandardInput = async (): Promise<Buffer> => {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MAX_SCRIPT_BYTES) throw new InputError(`The script is larger than ${MAX_SCRIPT_BYTES} bytes.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
};
