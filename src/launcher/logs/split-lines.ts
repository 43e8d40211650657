import type { Readable } from "node:stream";

export const MAX_LINE_LENGTH = 16_384;

/** Calls `onLine` for each line of a program's output. Invalid bytes become U+FFFD, and no line is held past the limit. */
export const splitLines = (stream: Readable, onLine: (line: string) => void): void => {
  let pending = "";
  const extend = (text: string): void => {
    // One character too many, so that the log can tell that it was cut.
    pending += text.slice(0, MAX_LINE_LENGTH + 1 - pending.length);
  };
  const finish = (): void => {
    onLine(pending.replace(/\r$/, ""));
    pending = "";
  };
  stream.setEncoding("utf8");
  stream.on("data", (chunk: string) => {
    const [first = "", ...rest] = chunk.split("\n");
    extend(first);
    for (const start of rest) {
      finish();
      extend(start);
    }
  });
  stream.on("end", () => pending && finish());
};
