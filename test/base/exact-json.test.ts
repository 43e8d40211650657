import { expect, test } from "vitest";
import { hasLongNumber, parseExact, stringifyExact } from "../../src/base/exact-json.js";

test.each<[string, unknown]>([
  ["9007199254740993", 9007199254740993n],
  ['{"a":[-9223372036854775807,18446744073709551615]}', { a: [-9223372036854775807n, 18446744073709551615n] }],
  ["[9007199254740992,1700000000000000000,0.12345678901234568]", [2 ** 53, 1.7e18, 0.12345678901234568]],
  [String.raw`["\\","\",9007199254740993",9007199254740993]`, ["\\", '",9007199254740993', 9007199254740993n]],
])("%s is read and written without change", (text, value) => {
  expect(parseExact(text)).toEqual(value);
  expect(stringifyExact(value)).toBe(text);
});

test("a long integer is no key", () => {
  expect(() => parseExact('{"a":1,9007199254740993:1}')).toThrow(SyntaxError);
});

test.each<[string, boolean]>([
  ["-1234567890123456", true],
  [String.raw`{"a\\":1234567890123456}`, true],
  ["[123456789012345,0.12345678901234568]", false],
  [String.raw`{"1234567890123456":"\",1234567890123456"}`, false],
])("whether %s has a long number is %s", (text, expected) => {
  expect(hasLongNumber(text)).toBe(expected);
});
