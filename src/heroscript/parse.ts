import { Cursor, type Position } from "./cursor.js";
import { KEY, readValue, type Value } from "./values.js";

export const MAX_ACTIONS = 10_000;
const MAX_ARGUMENTS = 1000;

/** `key:value`, or a bare value. */
export interface Argument extends Value, Position {
  key?: string;
}

export interface HeroAction extends Position {
  /** What follows `!!`, such as `calendar.add`. */
  name: string;
  args: Argument[];
}

const BLANKS_AND_COMMENTS = /\s+|(?:\/\/|#).*|\/\*[\s\S]*?\*\//y;
const NAME = /[\p{L}_][\p{L}\p{N}_./-]*(?=\s|$)/uy;

/** The actions of a script, in order. Throws a `HeroScriptError` at the first fault. */
export const parseHeroScript = (source: string): HeroAction[] => {
  const cursor = new Cursor(source.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n"));
  const actions: HeroAction[] = [];
  let indent = 0;
  for (skipBlanks(cursor); !cursor.atEnd; skipBlanks(cursor)) {
    const at = cursor.position();
    const current = actions.at(-1);
    if (cursor.sees(/!/y) && cursor.startsLine()) {
      if (actions.length === MAX_ACTIONS) cursor.fail(`A script may hold at most ${MAX_ACTIONS} actions.`);
      actions.push({ name: readName(cursor), args: [], ...at });
      indent = at.position;
    } else if (current && (at.position > indent || cursor.sees(KEY))) {
      if (current.args.length === MAX_ARGUMENTS) cursor.fail(`An action takes at most ${MAX_ARGUMENTS} arguments.`);
      current.args.push({ ...readArgument(cursor), ...at });
    } else {
      cursor.fail("This line belongs to no action. Begin an action with !! or a comment with //, or indent it.");
    }
  }
  return actions;
};

const skipBlanks = (cursor: Cursor): void => {
  while (cursor.take(BLANKS_AND_COMMENTS));
  if (cursor.sees(/\/\*/y)) cursor.fail("This comment is never closed.");
};

const readName = (cursor: Cursor): string => {
  if (!cursor.take(/!!(?!!)/y)) cursor.fail("An action begins with exactly two marks: !!handler.method");
  return cursor.take(NAME) ?? cursor.fail("A name such as calendar.add must follow !!, and then a space.");
};

const readArgument = (cursor: Cursor): Value & { key?: string } => {
  if (cursor.sees(/!!/y)) cursor.fail("Each action begins on its own line.");
  const key = cursor.take(KEY)?.slice(0, -1).trimEnd();
  if (key === undefined) return readValue(cursor);
  const isSpaced = cursor.take(/[^\S\n]+/y) !== undefined;
  // A quoted value may stand on the next line. Anything else there, or a comment, leaves the value empty.
  cursor.take(/\n\s*(?=['"[{])/y);
  if (cursor.sees(isSpaced ? /\n|$|\/\/|#\s/y : /\n|$/y)) return { key, text: "", quoted: true };
  return { key, ...readValue(cursor) };
};
