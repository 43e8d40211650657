import { syntaxFault } from "../fault.js";
import { Float, isInt, Range, type Value } from "../values/value.js";
import type { Block, Declaration, Node, SwitchCase } from "./ast.js";
import { checkCondition, checkDistinct, checkIterable, constantValue } from "./checks.js";
import { parseExpression, parsePattern } from "./expressions.js";
import type { Parser } from "./parser.js";
import { endsItself, parseBlock, parseStatement } from "./statements.js";

/** The forms that can stand as a statement or inside an expression; `undefined` if none starts here. */
export const parseControl = (parser: Parser): Node | undefined => {
  switch (parser.token.type) {
    case "{":
      return parseBlock(parser);
    case "if":
      return parseIf(parser);
    case "switch":
      return parseSwitch(parser);
    case "while":
    case "loop":
      return parseWhile(parser);
    case "do":
      return parseDo(parser);
    case "for":
      return parseFor(parser);
    default:
      return undefined;
  }
};

/** The expression before a block. It cannot start with `{`, which more likely means that it was left out. */
const parseHead = (parser: Parser, what: string): Node => {
  if (parser.is("{")) throw parser.fault(`Expecting ${what} expression`);
  const head = parseExpression(parser);
  if (parser.is("=")) throw parser.fault("Possibly a typo of '=='?");
  return head;
};

const parseCondition = (parser: Parser): Node => checkCondition(parseHead(parser, "a boolean"));

const parseIf = (parser: Parser): Node => {
  const { at } = parser.advance();
  const condition = parseCondition(parser);
  const consequent = parseBlock(parser);
  if (!parser.eat("else")) return { type: "if", at, condition, consequent, alternate: undefined };
  const alternate = parser.is("if") ? parseStatement(parser) : parseBlock(parser);
  return { type: "if", at, condition, consequent, alternate };
};

const parseLoopBody = (parser: Parser): Block => {
  parser.context.loops++;
  const body = parseBlock(parser);
  parser.context.loops--;
  return body;
};

const parseWhile = (parser: Parser): Node => {
  const { type, at } = parser.advance();
  const condition = type === "while" ? parseCondition(parser) : undefined;
  return { type: "loop", at, condition, testsAfter: false, until: false, body: parseLoopBody(parser) };
};

const parseDo = (parser: Parser): Node => {
  const { at } = parser.advance();
  const body = parseLoopBody(parser);
  const until = parser.eat("until");
  if (!until) parser.expect("while", "or 'until' for the 'do' statement");
  return { type: "loop", at, condition: parseCondition(parser), testsAfter: true, until, body };
};

const parseFor = (parser: Parser): Node => {
  const { at } = parser.advance();
  const hasCounter = parser.eat("(");
  const item = parser.name("name of a variable");
  let counter: Declaration | undefined;
  if (hasCounter) {
    parser.expect(",", "after the iteration variable name");
    counter = parser.name("name of a variable");
    checkDistinct([item, counter], (name) => `Duplicated variable name: ${name}`);
    parser.expect(")", "to close the iteration variable list");
  }
  parser.expect("in", "after the iteration variable");
  const iterable = checkIterable(parseHead(parser, "an iterable"));
  return { type: "for", at, item, counter, iterable, body: parseLoopBody(parser) };
};

const parseSwitch = (parser: Parser): Node => {
  const { at } = parser.advance();
  const subject = parseExpression(parser);
  parser.expect("{", "to start a switch block");
  const cases: SwitchCase[] = [];
  let afterRange = false;
  while (!parser.eat("}")) {
    const start = parser.token.at;
    const patterns = parser.eat("_") ? [] : parsePatterns(parser);
    if (afterRange && patterns.some((pattern) => isInt(pattern) || pattern instanceof Float)) {
      throw syntaxFault("Numeric switch case cannot follow a range case", start);
    }
    afterRange ||= patterns.some((pattern) => pattern instanceof Range);
    cases.push(parseCase(parser, patterns));
    if (patterns.length === 0 && !parser.is("}") && !parser.is("end")) {
      throw syntaxFault("Default switch case must be the last", start);
    }
  }
  return { type: "switch", at, subject, cases };
};

const parsePatterns = (parser: Parser): Value[] => {
  const patterns: Value[] = [];
  do {
    const node = parsePattern(parser);
    const value = constantValue(node);
    if (value === undefined) throw syntaxFault("Expecting a literal expression", node.at);
    patterns.push(value);
  } while (parser.eat("|"));
  return patterns;
};

const parseCase = (parser: Parser, patterns: Value[]): SwitchCase => {
  if (patterns.length === 0 && parser.is("if")) throw parser.fault("Default switch case cannot have a condition");
  const guard = parser.eat("if") ? parseCondition(parser) : undefined;
  const { at } = parser.expect("=>", "in this switch case");
  const statement = parseStatement(parser);
  if (!parser.eat(",") && !parser.is("}") && !endsItself(statement)) {
    throw parser.fault("Expecting ',' to separate the items in this switch block");
  }
  return { patterns, guard, body: { type: "block", at, body: [statement] } };
};
