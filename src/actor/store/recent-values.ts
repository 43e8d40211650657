import { createHash } from "node:crypto";

/** A value as Redis has it, with the digest that a commit checks. No text means that there is no such key. */
export interface StoredValue {
  digest: string;
  text?: string;
}

/**
 * What the earlier jobs of a batch read and wrote, so that the later ones need not wait for Redis. It is only a guess:
 * a job that was told something untrue fails its check at commit, and runs again.
 */
export class RecentValues {
  readonly #values = new Map<string, StoredValue>();

  get(context: string, key: string): StoredValue | undefined {
    return this.#values.get(`${context}\n${key}`);
  }

  noteRead(context: string, key: string, value: StoredValue): void {
    this.#values.set(`${context}\n${key}`, value);
  }

  noteWrite(context: string, key: string, text: string | undefined): void {
    this.noteRead(context, key, {
      text,
      digest: text === undefined ? "" : createHash("sha1").update(text).digest("hex"),
    });
  }

  clear(): void {
    this.#values.clear();
  }
}
