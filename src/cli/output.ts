import { styleText } from "node:util";

type Style = Parameters<typeof styleText>[0];

/** A line of a command's result. Pass users' text through `printable` first. */
export const print = (line = ""): void => {
  process.stdout.write(`${line}\n`);
};

/** A line for the person watching, kept out of pipes. */
export const tell = (line = ""): void => {
  process.stderr.write(`${line}\n`);
};

/** Whether colour, boxes and moving text suit this stream. */
export const isFancy = (stream: NodeJS.WriteStream): boolean =>
  stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb";

export const paint = (style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string =>
  isFancy(stream) ? styleText(style, text, { validateStream: false }) : text;

/** A reader that has gone, as in `launcher logs | head`, is no reason to crash. */
export const ignoreClosedOutput = (): void => {
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
};
