import { InputError } from "../errors.js";
import type { DataPath, Fail, ReadNumber } from "./data-text.js";
import { lineFinder } from "./line-finder.js";
import { readJson } from "./read-json.js";
import { readYaml } from "./read-yaml.js";

/** A JSON value, and the way back from any part of it to the text. */
export interface ParsedData {
  value: unknown;
  /** `name:line:column` of the value at `path`, or else of the nearest one around it. */
  placeOf(path: DataPath): string;
}

/**
 * Reads JSON (comments and trailing commas allowed) or YAML 1.2. `name` is for messages, and its extension, if it has
 * one, settles the format. A syntax error, a repeated key, deep nesting or an alias bomb is an `InputError`.
 */
export const parseData = (text: string, name: string, readNumber: ReadNumber = (value) => value): ParsedData => {
  const findLine = lineFinder(text);
  const placeAt = (offset: number): string => {
    const { line, column } = findLine(offset);
    return `${name}:${line}:${column}`;
  };
  const fail: Fail = (offset, message) => {
    throw new InputError(`${placeAt(offset)}: ${message}`);
  };
  const { value, offsetOf } = (isJson(text, name) ? readJson : readYaml)(text, fail, readNumber);
  if (value === undefined || value === null) throw new InputError(`${name}: there is nothing in it.`);
  return { value, placeOf: (path) => placeAt(offsetOf(path)) };
};

const isJson = (text: string, name: string): boolean =>
  /\.jsonc?$/i.test(name) || (!/\.ya?ml$/i.test(name) && /^\s*(?:\{\s*["“/]|\/[/*])/.test(text));
