import type { Meter } from "../meter.js";

const PARTS_A_CHUNK = 4096;

/** Builds text within the string limit. Joining as it goes keeps millions of small parts from filling the heap. */
export class TextBuilder {
  readonly meter: Meter;
  #text = "";
  #parts: string[] = [];
  #length = 0;

  constructor(meter: Meter) {
    this.meter = meter;
  }

  add(part: string): void {
    this.#length += part.length;
    if (this.#length > this.meter.limits.stringLength) this.meter.allowString(this.#length);
    this.meter.spend(part.length);
    if (this.#parts.push(part) < PARTS_A_CHUNK) return;
    this.#text += this.#parts.join("");
    this.#parts = [];
  }

  addList<T>(open: string, items: readonly T[], separator: string, close: string, addItem: (item: T) => void): void {
    this.add(open);
    items.forEach((item, index) => {
      if (index > 0) this.add(separator);
      addItem(item);
    });
    this.add(close);
  }

  /** A long string in pieces, since escaping can make it several times longer. */
  addEscaped(text: string, escaped: (piece: string) => string): void {
    for (let start = 0; start < text.length; ) {
      const end = start + 65536 + ((text.codePointAt(start + 65535) ?? 0) > 0xffff ? 1 : 0);
      this.add(escaped(text.slice(start, end)));
      start = end;
    }
  }

  finish(): string {
    return this.#text + this.#parts.join("");
  }
}
