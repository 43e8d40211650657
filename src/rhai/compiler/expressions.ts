import type { ArrayLiteral, Closure, Logical, MapLiteral, Node, Template } from "../syntax/ast.js";
import { constantValue } from "../syntax/checks.js";
import { Layout } from "../values/map.js";
import { Float, type Value } from "../values/value.js";
import { writeCall, writeModuleCall } from "./calls.js";
import { writeChain } from "./chains.js";
import { intrinsicFor } from "./intrinsics.js";
import { writeArithmetic, writeComparison, writeUnary } from "./operators.js";
import { writePlace } from "./places.js";
import { writeStatement } from "./statements.js";
import { typeOfValue } from "./types.js";
import { boxed, kept, type Operand, storedAs, type Writer } from "./writer.js";

const LONGEST_INLINE_LIST = 16;

/** Writes the code that evaluates a node. The result has the type that `Types` gives the node. */
export const writeValue = (writer: Writer, node: Node): Operand => {
  switch (node.type) {
    case "literal":
      return literalOperand(writer, node.value);
    case "variable":
    case "this":
      return writePlace(writer, node).operand;
    case "moduleVariable":
      return writer.result(
        `rt.moduleVariable(run,instance,${writer.constant(node.path)},${writer.constant(node.name)},${node.at})`,
      );
    case "template":
      return writeTemplate(writer, node);
    case "array":
    case "map":
      return writeCollection(writer, node);
    case "range": {
      const [start, end] = writeOperands(writer, [node.left, node.right]).map(boxed);
      return writer.result(`rt.makeRange(${start},${end},${node.inclusive},${node.at})`);
    }
    case "unary":
      return writeUnary(writer, node, writeValue(writer, node.operand));
    case "arithmetic":
      return writeArithmetic(writer, node, ...writePair(writer, node));
    case "comparison":
      return writeComparison(writer, node, ...writePair(writer, node));
    case "logical":
      return node.operator === "??" ? writeCoalescing(writer, node) : writeLogical(writer, node);
    case "closure":
      return writeClosure(writer, node);
    case "moduleCall":
      return writeModuleCall(writer, node);
    case "call":
    case "chain": {
      const intrinsic = intrinsicFor(node, writer.unit.names, (argument) => writer.unit.types.of(argument));
      if (!intrinsic) return node.type === "call" ? writeCall(writer, node) : writeChain(writer, node);
      const args = writeOperands(writer, intrinsic.args).map(({ js }) => js);
      return writer.result(intrinsic.write(writer, args), intrinsic.type);
    }
    default: {
      const result: Operand = { js: writer.temporary(), type: writer.unit.types.of(node) };
      writeStatement(writer, node, (value) => writer.line(`${result.js}=${storedAs(result.type, value)};`));
      return result;
    }
  }
};

/** Evaluates nodes in order. Each keeps its value even if a later one, or what `isFollowedByEffect`, changes a variable. */
export const writeOperands = (writer: Writer, nodes: Node[], isFollowedByEffect = false): Operand[] => {
  const lastEffect = isFollowedByEffect
    ? nodes.length
    : nodes.findLastIndex((node) => writer.unit.resolution.effects.has(node));
  return nodes.map((node, index) => {
    const operand = writeValue(writer, node);
    return index < lastEffect ? snapshot(writer, operand) : operand;
  });
};

/** The value as it is now. */
export const snapshot = (writer: Writer, operand: Operand): Operand =>
  operand.isVolatile ? writer.result(storedAs(operand.type, operand), operand.type) : operand;

/** A JavaScript condition. */
export const writeCondition = (writer: Writer, node: Node): string => {
  const value = writeValue(writer, node);
  if (value.type === "bool") return value.js;
  return `(${value.js}===true||${value.js}!==false&&rt.asBoolean(${boxed(value)},${node.at}))`;
};

export const literalOperand = (writer: Writer, value: Value): Operand => {
  const type = typeOfValue(value);
  const plain = value instanceof Float ? value.value : value;
  if (plain === null || typeof plain === "boolean") return { js: String(plain), type };
  // V8 can fold a number that it sees. Elsewhere the table lets scripts that differ only in numbers share V8's cache.
  if (typeof plain === "number" && writer.isHot && !Object.is(plain, -0)) return { js: `(${plain})`, type };
  return { js: writer.unit.literal(plain), type };
};

const writePair = (writer: Writer, { left, right }: { left: Node; right: Node }): [Operand, Operand] =>
  writeOperands(writer, [left, right]) as [Operand, Operand];

const writeLogical = (writer: Writer, { operator, left, right }: Logical): Operand => {
  const result = writer.result(writeCondition(writer, left), "bool");
  writer.block(`if(${operator === "&&" ? "" : "!"}${result.js})`, () =>
    writer.line(`${result.js}=${writeCondition(writer, right)};`),
  );
  return result;
};

const writeCoalescing = (writer: Writer, { left, right }: Logical): Operand => {
  const result = writer.result(kept(writeValue(writer, left)));
  writer.block(`if(rt.untag(${result.js})===null)`, () =>
    writer.line(`${result.js}=${kept(writeValue(writer, right))};`),
  );
  return result;
};

const writeTemplate = (writer: Writer, { parts, at }: Template): Operand => {
  const result = writer.result('""');
  for (const part of parts) {
    writer.statement(() =>
      writer.line(`${result.js}=rt.interpolate(run,${result.js},${boxed(writeValue(writer, part))},${at});`),
    );
  }
  return result;
};

const writeCollection = (writer: Writer, node: ArrayLiteral | MapLiteral): Operand => {
  const children = node.type === "array" ? node.items : node.values;
  const { arrayLength, mapSize } = writer.unit.names.host.limits;
  if (children.length > (node.type === "array" ? arrayLength : mapSize)) {
    writer.line(`run.${node.type === "array" ? "allowArray" : "allowMap"}(${children.length});`);
  }
  const constant = children.length > 0 ? constantValue(node) : undefined;
  if (constant !== undefined) return literalOperand(writer, constant);
  if (node.type === "array") return writer.result(`new rt.RhaiArray(${writeList(writer, children)})`);
  const layout = Layout.ofLiteral(node.keys);
  for (const key of node.keys) writer.unit.notice(key);
  return writer.result(`new rt.RhaiMap(${writer.constant(layout)},${writeList(writer, children)})`);
};

/** A JavaScript array of values. A long one is filled item by item, so that it needs few temporaries. */
const writeList = (writer: Writer, nodes: Node[]): string => {
  if (nodes.length <= LONGEST_INLINE_LIST) return `[${writeOperands(writer, nodes).map(kept)}]`;
  const list = writer.temporary("[]");
  for (const node of nodes) writer.statement(() => writer.line(`${list}.push(${kept(writeValue(writer, node))});`));
  return list;
};

const writeClosure = (writer: Writer, { definition, at }: Closure): Operand => {
  const captures = writer.unit.resolution.captures.get(definition) ?? [];
  const cells = captures.map(({ outer }) => writePlace(writer, outer).cell);
  const name = writer.constant(`anon$${at.toString(16).padStart(16, "0")}`);
  return writer.result(`rt.makeClosure(instance,${writer.unit.callee(definition).descriptor},${name},[${cells}])`);
};
