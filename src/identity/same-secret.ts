import { createHash, timingSafeEqual } from "node:crypto";

/** Takes as long for a near miss as for any other. Digests are compared, because the lengths may differ. */
export const isSameSecret = (given: string | undefined, expected: string): boolean =>
  timingSafeEqual(digestOf(given ?? ""), digestOf(expected));

const digestOf = (text: string): Buffer => createHash("sha256").update(text).digest();
