// JSON in which a 64-bit integer that a number would change is a bigint. All other numbers are as JSON.parse has them.

/** Fifteen digits always fit a number. */
const MAYBE_LONG_INTEGER = /(?:^|[:,[])\s*-?\d{16}/;
const LONG_INTEGER = /^-?[1-9]\d{15,19}$/;
const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|[-\d][-+.\deE]*/g;

export const parseExact = (text: string): unknown => {
  const rounded: unknown = JSON.parse(text);
  if (!MAYBE_LONG_INTEGER.test(text)) return rounded;
  const mark = newMark();
  let isInString = false;
  const marked = text.replace(ESCAPE_QUOTE_OR_NUMBER, (token) => {
    if (token === '"') isInString = !isInString;
    return !isInString && LONG_INTEGER.test(token) && String(Number(token)) !== token ? `"${mark}${token}"` : token;
  });
  if (marked.length === text.length) return rounded;
  return JSON.parse(marked, (_key, part) =>
    typeof part === "string" && part.startsWith(mark) ? BigInt(part.slice(mark.length)) : part,
  );
};

export const stringifyExact = (value: unknown): string => {
  try {
    return JSON.stringify(value);
  } catch {
    const mark = newMark();
    const marked = JSON.stringify(value, (_key, part) => (typeof part === "bigint" ? `${mark}${part}` : part));
    return marked.replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1");
  }
};

/** Whether a number in the text has 16 digits or more before any point. Digits in strings do not count. */
export const hasLongNumber = (text: string): boolean => {
  if (!MAYBE_LONG_INTEGER.test(text)) return false;
  let isInString = false;
  for (const [token] of text.matchAll(ESCAPE_QUOTE_OR_NUMBER)) {
    if (token === '"') isInString = !isInString;
    else if (!isInString && MAYBE_LONG_INTEGER.test(token)) return true;
  }
  return false;
};

export const holdsBigint = (value: unknown): boolean =>
  typeof value === "bigint" || (typeof value === "object" && value !== null && Object.values(value).some(holdsBigint));

/** Node 20 can neither read nor write a number's digits, so they pass as a string that no other can begin like. */
const newMark = (): string => crypto.randomUUID();
