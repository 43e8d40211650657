import { LRUCache } from "lru-cache";

export interface BoundedMap<Value> {
  get(key: string): Value | undefined;
  set(key: string, value: Value): unknown;
}

/**
 * Forgets the entry that has gone unused longest, and with `ttlMs` any that was set longer ago than that.
 * With `max` in place of `maxSize`, the cache would allocate all its room at once.
 */
export const boundedMap = <Value extends object | number>(size: number, ttlMs?: number): BoundedMap<Value> =>
  new LRUCache<string, Value>({ maxSize: size, sizeCalculation: () => 1, ttl: ttlMs });
