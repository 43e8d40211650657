import type { Cursor } from "./cursor.js";

/** HeroScript has no types of its own: the schema of the parameter says what a text means. */
export interface Value {
  text: string;
  /** Where the schema leaves it open, `'12'` is text and `12` a number. */
  quoted: boolean;
  /** The parts of `a, 'b c'` or `[a, 'b c']`. */
  items?: Value[];
}

/** A bare `https://host` is a value, not the key `https`. */
export const KEY = /[\p{L}_][\p{L}\p{N}_.-]*[^\S\n]*:(?!\/\/)/uy;

const MAX_NESTING = 64;
const QUOTE = /['"]/y;
const COMMA = /[^\S\n]*,[^\S\n]*/y;

export const readValue = (cursor: Cursor): Value => {
  const items: Value[] = [];
  const text = cursor.capture(() => {
    do items.push(readItem(cursor, /[^\s,]+/y, 0));
    while (continuesList(cursor));
  });
  if (!cursor.sees(/\s|$|\/\//y) && !text.trimEnd().endsWith(",")) {
    cursor.fail("A space must follow the value. Inside quotes, write a quote as \\'.");
  }
  return items[0] && items.length === 1 ? items[0] : { text: text.trimEnd(), quoted: false, items };
};

/** People put commas between arguments too, so `a:1, b:2` is not a list. */
const continuesList = (cursor: Cursor): boolean => {
  const comma = cursor.take(COMMA);
  return comma !== undefined && !cursor.sees(/\n|$|\/\//y) && (comma.endsWith(",") || !cursor.sees(KEY));
};

const readItem = (cursor: Cursor, word: RegExp, depth: number): Value => {
  if (depth > MAX_NESTING) cursor.fail(`Lists are nested deeper than the limit of ${MAX_NESTING}.`);
  if (cursor.sees(QUOTE)) return { text: unescapeText(dedent(readQuoted(cursor))), quoted: true };
  if (cursor.sees(/[‘’“”„]/y)) cursor.fail(`Quotes must be straight: ' or ".`);
  if (cursor.sees(/\[/y)) return readList(cursor, depth);
  if (cursor.sees(/\{/y)) return { text: cursor.capture(() => skipBraces(cursor)), quoted: false };
  return { text: cursor.take(word) ?? cursor.fail("A value is missing here."), quoted: false };
};

const readQuoted = (cursor: Cursor): string => {
  const at = cursor.position();
  const isSingle = cursor.take(QUOTE) === "'";
  const text = cursor.capture(() => {
    while (cursor.take(isSingle ? /[^'\\]+|\\./sy : /[^"\\]+|\\./sy));
  });
  if (!cursor.take(QUOTE)) cursor.fail("This quote is never closed.", at);
  return text;
};

const readList = (cursor: Cursor, depth: number): Value => {
  const at = cursor.position();
  const items: Value[] = [];
  const text = cursor.capture(() => {
    cursor.take(/\[\s*/y);
    while (!cursor.take(/\]/y)) {
      if (cursor.atEnd || cursor.sees(/!!/y)) cursor.fail("This [ is never closed.", at);
      items.push(readItem(cursor, /[^\s,\]]+/y, depth + 1));
      cursor.take(/\s*(?:,\s*)?/y);
    }
  });
  return { text, quoted: false, items };
};

/** An object is JSON, which is read once its schema is known. */
const skipBraces = (cursor: Cursor): void => {
  const at = cursor.position();
  let open = 0;
  do {
    if (cursor.take(/\{/y)) open++;
    else if (cursor.take(/\}/y)) open--;
    else if (cursor.sees(/"/y)) readQuoted(cursor);
    else if (!cursor.take(/[^{}"]+/y)) cursor.fail("This { is never closed.", at);
  } while (open > 0);
};

/** A value over several lines loses their common indent, and the empty lines that hold its quotes. */
const dedent = (text: string): string => {
  const [first = "", ...rest] = text.split("\n");
  if (rest.length === 0) return text;
  if (rest.at(-1)?.trim() === "") rest.pop();
  const indent = rest.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return [...(first.trim() ? [first] : []), ...rest.map((line) => line.slice(indent))].join("\n");
};

const unescapeText = (text: string): string =>
  text.replace(/\\(['"\\n])/g, (_, character: string) => (character === "n" ? "\n" : character));
