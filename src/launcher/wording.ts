import type { Changes } from "./status.js";

/** "a, b, c and 4 more". */
export const listed = (items: string[], most = 3): string =>
  items.slice(0, most).join(", ") + (items.length > most ? ` and ${items.length - most} more` : "");

/** "added a; removed b, c", or nothing if there were none. */
export const describeChanges = (changes: Changes): string =>
  Object.entries(changes)
    .filter(([, names]) => names.length > 0)
    .map(([what, names]) => `${what} ${listed(names, 10)}`)
    .join("; ");
