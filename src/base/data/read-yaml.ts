import { Composer, type CST, isAlias, isMap, isNode, isScalar, isSeq, Lexer, Parser, visit, type YAMLMap } from "yaml";
import {
  type DataPath,
  type Fail,
  isRecord,
  MAX_DATA_DEPTH,
  type Reading,
  type ReadNumber,
  TOO_DEEP,
} from "./data-text.js";

/** Values that aliases may add to those written out. */
const MAX_ALIASED_VALUES = 100_000;
/** Characters that aliases may add. */
const MAX_ALIASED_TEXT = 64 * 1024 * 1024;

export const readYaml = (text: string, fail: Fail, readNumber: ReadNumber): Reading => {
  const tokens = [...tokenize(text, fail)];
  // The library's check for repeated keys and its search for each alias's anchor take quadratic time, so both are ours.
  const [document, second] = new Composer({ uniqueKeys: false, schema: "core" }).compose(tokens, true, text.length);
  const error = document?.errors[0];
  if (error) blamePasting(text, fail);
  if (error) fail(error.pos[0], `${error.message.replace(/\.$/, "")}.`);
  // The library would drop the tag, and with it the first word of a HeroScript line.
  const tag = document?.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  if (tag) fail(tag.pos[0], `YAML takes ${text.slice(...tag.pos)} for a tag. Put the whole value in quotes.`);
  if (second && toValue(second.contents, new Map(), fail, readNumber) !== null) {
    fail(second.range[0], "A second document begins here. Keep one to a file.");
  }
  if (!document) return { value: undefined, offsetOf: () => 0 };

  const anchors = new Map<string, unknown>();
  const targets = new Map<unknown, unknown>();
  visit(document, {
    Alias: (_, alias) => void targets.set(alias, anchors.get(alias.source)),
    Value: (_, node) => void (node.anchor && anchors.set(node.anchor, node)),
  });
  return {
    value: toValue(document.contents, targets, fail, readNumber),
    offsetOf: (path) => offsetIn(document.contents, path),
  };
};

/** What pasting from a page or a chat brings along gives errors that do not name it. */
const blamePasting = (text: string, fail: Fail): void => {
  const fence = text.search(/^```/m);
  if (fence >= 0) fail(fence, "This is a Markdown fence. Remove the lines with ```.");
  const space = /^ *(?:-|(?:- )?[\w.$-]+:)?\u00a0/m.exec(text);
  if (space) fail(space.index + space[0].length - 1, "This is a no-break space. Replace it with a plain one.");
};

/** The library recurses, so it is fed piece by piece while the depth is watched. */
function* tokenize(text: string, fail: Fail): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_DATA_DEPTH + 2) fail(parser.offset, TOO_DEEP);
  }
  yield* parser.end();
}

const toValue = (root: unknown, targets: Map<unknown, unknown>, fail: Fail, readNumber: ReadNumber): unknown => {
  const aliased = { values: 0, text: 0 };

  /** `alias` is the outermost alias being expanded, if any. */
  const read = (node: unknown, depth: number, alias?: unknown): unknown => {
    if (depth > MAX_DATA_DEPTH) fail(startOf(alias ?? node), alias ? `${TOO_DEEP} Does it contain itself?` : TOO_DEEP);
    if (alias) {
      aliased.text += isScalar(node) ? (node.source?.length ?? 0) : 0;
      if (++aliased.values > MAX_ALIASED_VALUES || aliased.text > MAX_ALIASED_TEXT) {
        fail(startOf(alias), `Aliases expand past the limit of ${MAX_ALIASED_VALUES} values or 64 MiB of text.`);
      }
    }
    if (isAlias(node)) {
      const target = targets.get(node) ?? fail(startOf(node), `No anchor &${node.source} stands before this alias.`);
      return read(target, depth, alias ?? node);
    }
    if (isSeq(node)) return node.items.map((item) => read(item, depth + 1, alias));
    if (isMap(node)) return readMap(node, (child) => read(child, depth + 1, alias), fail);
    if (!isScalar(node)) return null;
    if (typeof node.value !== "number") return isRecord(node.value) ? node.source : node.value;
    return Number.isFinite(node.value) ? readNumber(node.value, node.source ?? "") : node.source;
  };
  return read(root, 0);
};

const readMap = (map: YAMLMap, read: (node: unknown) => unknown, fail: Fail): object => {
  const merged: unknown[] = [];
  const entries = new Map<string, unknown>();
  for (const { key, value } of map.items) {
    if (!isScalar(key)) return fail(startOf(key), "A key must be plain text. Put it in quotes.");
    const name = key.source ?? String(key.value);
    if (entries.has(name)) fail(startOf(key), `${JSON.stringify(name)} is given twice. Remove one.`);
    if (name === "<<" && key.type === "PLAIN") merged.push(read(value));
    else entries.set(name, read(value));
  }
  for (const source of merged.flat()) {
    if (!isRecord(source)) return fail(startOf(map), "Only maps can be merged with <<.");
    for (const [name, value] of Object.entries(source)) if (!entries.has(name)) entries.set(name, value);
  }
  return Object.fromEntries(entries);
};

const startOf = (node: unknown): number => (isNode(node) ? (node.range?.[0] ?? 0) : 0);

const offsetIn = (node: unknown, [step, ...rest]: DataPath, offset = startOf(node)): number => {
  if (step === undefined) return offset;
  if (isSeq(node)) return Number(step) in node.items ? offsetIn(node.items[Number(step)], rest) : offset;
  const pair = isMap(node) ? node.items.find(({ key }) => isScalar(key) && key.source === step) : undefined;
  return pair ? offsetIn(pair.value, rest, startOf(pair.key)) : offset;
};
