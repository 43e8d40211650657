import { characterAt } from "../values/text.js";
import { TextBuilder } from "../values/text-builder.js";
import type { RhaiBlob } from "../values/value.js";
import type { Run } from "./run.js";

export const encodeUtf8 = (run: Run, text: string): number[] => {
  run.allowArray(Buffer.byteLength(text));
  run.spend(text.length);
  const bytes = Buffer.from(text);
  return Array.from({ length: bytes.length }, (_, index) => bytes[index] as number);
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
export const eachPiece = (text: string, delimiter: string, limit: number, take: (piece: string) => void): void => {
  let start = 0;
  for (let from = 0, count = 1; count < limit && from <= text.length; count++) {
    const found = text.indexOf(delimiter, from);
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
  eachPiece(text, target, Infinity, (piece) => {
    run.spend(16);
    out.add(separator + piece);
    separator = replacement;
  });
  return out.finish();
};
