import { createScanner, type ParseError, printParseErrorCode } from "jsonc-parser";

/** The offset at which brackets nest past the limit. The parser recurses, so this is looked at first. */
export const findTooDeep = (text: string, maxDepth: number): number | undefined => {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length; ) {
    scanner.scan();
    const token = text.charAt(scanner.getTokenOffset());
    if (token === "[" || token === "{") depth++;
    if (token === "]" || token === "}") depth = Math.max(0, depth - 1);
    if (depth > maxDepth) return scanner.getTokenOffset();
  }
  return undefined;
};

/** Errors that a backslash in a Windows path causes. */
export const isEscapeError = ({ error }: ParseError): boolean =>
  ["InvalidEscapeCharacter", "InvalidUnicode"].includes(printParseErrorCode(error));

export const describeSyntaxError = ({ error, offset, length }: ParseError, text: string): string => {
  const code = printParseErrorCode(error);
  if (code === "InvalidSymbol") return describeSymbol(text.slice(offset, offset + length));
  const advice: Partial<Record<typeof code, string>> = {
    PropertyNameExpected: "A key in double quotes is missing here.",
    ValueExpected: "A value is missing here.",
    ColonExpected: "A colon is missing before this.",
    CommaExpected: "A comma is missing before this.",
    CloseBraceExpected: "A closing } is missing.",
    CloseBracketExpected: "A closing ] is missing.",
    EndOfFileExpected: "The outermost value has already ended. Several go in one list: [ {…}, {…} ].",
    UnexpectedEndOfComment: "This comment is never closed.",
    UnexpectedEndOfString: "This text has no closing quote.",
    InvalidEscapeCharacter: "A backslash in text must be written twice: \\\\.",
    InvalidUnicode: "\\u must be followed by four hex digits.",
    InvalidCharacter: "This text holds a tab or another control character. Write it as an escape, such as \\t.",
  };
  return advice[code] ?? "This number is not well formed.";
};

/** Names the cause without quoting the text, which could be a secret. */
const describeSymbol = (symbol: string): string => {
  if (/^[“”„‘’']/.test(symbol)) return `JSON needs straight double quotes ("), not ${symbol[0]}.`;
  if (symbol.startsWith("#")) return "A comment begins with //, not #.";
  if (/^(?:true|false|null)$/i.test(symbol)) return `Write ${symbol.toLowerCase()} in lower case.`;
  return "This is not JSON. Keys and text go in double quotes.";
};

/** Pasting from a web page brings spaces that JSON does not know. Outside text they become plain ones. */
export const withPlainSpaces = (text: string): string =>
  text.replace(/"(?:[^"\\\n]|\\.)*"?|([\u00a0\u2000-\u200b\u202f\u3000\ufeff\f\v])/g, (match, space) =>
    space ? " " : match,
  );
