import type { Location } from "../errors.js";

/** A script's text. Everything else keeps plain offsets into it, which become lines only when an error needs them. */
export class Source {
  readonly text: string;
  readonly name: string | undefined;
  #lineStarts: number[] | undefined;

  constructor(text: string, name?: string) {
    this.text = text;
    this.name = name;
  }

  locate(offset: number): Location {
    if (offset < 0) return { file: this.name };
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (match) => match.index + 1)];
    const line = countUpTo(this.#lineStarts, offset);
    const before = this.text.slice(this.#lineStarts[line - 1], offset);
    return { line, position: before.replace(/[\udc00-\udfff]/g, "").length + 1, file: this.name };
  }
}

/** How many of the ascending numbers are at most `limit`. */
export const countUpTo = (ascending: readonly number[], limit: number): number => {
  let low = 0;
  let high = ascending.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((ascending[middle] as number) <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
};
