import { type Node, type ParseError, parseTree } from "jsonc-parser";
import { type DataPath, type Fail, MAX_DATA_DEPTH, type Reading, type ReadNumber, TOO_DEEP } from "./data-text.js";
import { describeSyntaxError, findTooDeep, withPlainSpaces } from "./json-syntax.js";

export const readJson = (written: string, fail: Fail, readNumber: ReadNumber): Reading => {
  const text = withPlainSpaces(written);
  const tooDeep = findTooDeep(text, MAX_DATA_DEPTH);
  if (tooDeep !== undefined) fail(tooDeep, TOO_DEEP);
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors[0]) fail(errors[0].offset, describeSyntaxError(errors[0], text));
  const leaf = ({ type, value, offset, length }: Node): unknown =>
    type === "number" ? readNumber(value, text.slice(offset, offset + length)) : value;
  return { value: root && toValue(root, leaf, fail), offsetOf: (path) => (root ? offsetIn(root, path) : 0) };
};

const toValue = (node: Node, leaf: (node: Node) => unknown, fail: Fail): unknown => {
  if (node.type === "array") return node.children?.map((item) => toValue(item, leaf, fail));
  if (node.type !== "object") return leaf(node);
  const entries = new Map<string, unknown>();
  for (const [key, value] of (node.children ?? []).map((property) => property.children ?? [])) {
    if (!key || !value) continue;
    if (entries.has(key.value)) fail(key.offset, `${JSON.stringify(key.value)} is given twice. Remove one.`);
    entries.set(key.value, toValue(value, leaf, fail));
  }
  return Object.fromEntries(entries);
};

const offsetIn = (node: Node, [step, ...rest]: DataPath, offset = node.offset): number => {
  if (step === undefined) return offset;
  const isList = node.type === "array";
  const child = isList ? node.children?.[Number(step)] : node.children?.find((p) => p.children?.[0]?.value === step);
  const value = isList ? child : child?.children?.[1];
  return child && value ? offsetIn(value, rest, child.offset) : offset;
};
