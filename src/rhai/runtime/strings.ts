import { characterAt } from "../values/text.js";
import { TextBuilder } from "../values/text-builder.js";
import type { RhaiBlob } from "../values/value.js";
import type { Run } from "./run.js";

/** V8's own search can take minutes over a long needle, and cannot be interrupted. It only looks for this much. */
const LONGEST_NEEDLE = 32;

/** `indexOf`, within the run's time. */
export const findText = (run: Run, text: string, part: string, from: number): number => {
  if (part.length <= LONGEST_NEEDLE) return text.indexOf(part, from);
  const head = part.slice(0, LONGEST_NEEDLE);
  let at = text.indexOf(head, from);
  while (at >= 0 && !isAt(run, text, part, at)) at = text.indexOf(head, at + 1);
  return at;
};

/** `lastIndexOf`, within the run's time. */
export const findLastText = (run: Run, text: string, part: string, from: number): number => {
  const head = part.slice(0, LONGEST_NEEDLE);
  let at = text.lastIndexOf(head, from);
  while (at >= 0 && !isAt(run, text, part, at)) at = at === 0 ? -1 : text.lastIndexOf(head, at - 1);
  return at;
};

const isAt = (run: Run, text: string, part: string, at: number): boolean => {
  run.spend(part.length);
  return text.slice(at, at + part.length) === part;
};

export const encodeUtf8 = (run: Run, text: string): number[] => {
  run.allowArray(Buffer.byteLength(text));
  run.spend(text.length);
  return Array.from(Buffer.from(text));
};

/** Damaged bytes become U+FFFD. */
export const decodeUtf8 = (run: Run, blob: RhaiBlob): string => {
  const text = Buffer.from(blob.items).toString();
  run.allowString(text.length);
  run.characters.notice(text);
  return text;
};

/**
 * Gives `take` the pieces of `text` between delimiters, at most `limit` of them, the last holding the rest.
 * An empty delimiter matches around every character.
 */
export const eachPiece = (
  run: Run,
  text: string,
  delimiter: string,
  limit: number,
  take: (piece: string) => void,
): void => {
  let start = 0;
  for (let from = 0, count = 1; count < limit && from <= text.length; count++) {
    const found = findText(run, text, delimiter, from);
    if (found < 0) break;
    take(text.slice(start, found));
    start = found + delimiter.length;
    from = delimiter === "" ? start + (start < text.length ? characterAt(text, start).length : 1) : start;
  }
  take(text.slice(start));
};

export const replaceAll = (run: Run, text: string, target: string, replacement: string): string => {
  if (text === "") return text;
  const out = new TextBuilder(run);
  let separator = "";
  eachPiece(run, text, target, Infinity, (piece) => {
    run.spend(16);
    out.add(separator + piece);
    separator = replacement;
  });
  return out.finish();
};
