import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { decodeText } from "../../src/base/decode-text.js";
import { printable, printableLine } from "../../src/base/printable.js";
import { readText } from "../../src/base/read-text.js";
import { closest } from "../../src/base/suggest.js";
import { tempFolder } from "../support/temp.js";

const TEXT = 'let name = "Κόσμος 世界 🌍";\nname';
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const utf32 = (text: string) => Buffer.from(Uint32Array.from([...text], (c) => c.codePointAt(0)!).buffer);

describe("decodeText", () => {
  test.each([
    ["UTF-8", Buffer.from(TEXT)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
    ["UTF-8 with two marks", Buffer.from(`\ufeff\ufeff${TEXT}`)],
    ["UTF-16LE", utf16(`\ufeff${TEXT}`)],
    ["UTF-16BE", utf16(`\ufeff${TEXT}`).swap16()],
    ["UTF-16LE with no mark", utf16(TEXT)],
    ["UTF-16BE with no mark", utf16(TEXT).swap16()],
    ["UTF-32LE", utf32(`\ufeff${TEXT}`)],
    ["UTF-32BE", utf32(`\ufeff${TEXT}`).swap32()],
    ["CRLF", Buffer.from(TEXT.replace("\n", "\r\n"))],
    ["CR", Buffer.from(TEXT.replace("\n", "\r"))],
  ])("reads %s", (_, bytes) => {
    expect(decodeText(bytes, "a.rhai")).toBe(TEXT);
  });

  test("names a legacy code page and its line", () => {
    expect(() => decodeText(Buffer.from("1\n2\ncafé", "latin1"), "a.rhai")).toThrow(/^a\.rhai:3: .*legacy code page/);
  });

  test("names damaged UTF-16", () => {
    expect(() => decodeText(utf16(`\ufeff${TEXT}`).subarray(0, 9), "a.rhai")).toThrow(/UTF-16LE but is damaged/);
  });
});

describe("readText", () => {
  test("names the file and the cause", () => {
    const folder = tempFolder({ "big.txt": "x".repeat(11) });
    expect(() => readText(join(folder, "none.txt"))).toThrow("none.txt: no such file.");
    expect(() => readText(folder)).toThrow("this is a folder");
    expect(() => readText(join(folder, "big.txt"), 10)).toThrow("limit of 10 bytes");
    expect(readText(join(folder, "big.txt"), 11)).toHaveLength(11);
  });

  test("stops reading an endless device at the limit", () => {
    expect(() => readText("/dev/zero", 1000)).toThrow("limit of 1000 bytes");
  });
});

test("printable spells out what would steer a terminal", () => {
  expect(printable("a\x1b[2J\x9b\r\u202e\tb\r\né")).toBe("a\\u{1b}[2J\\u{9b}\\u{d}\\u{202e}\tb\né");
  expect(printableLine("a\nb")).toBe("a\\nb");
});

test.each([
  ["prot", "port"],
  ["NAEM", "name"],
  ["scriptpth", "script_path"],
  ["colour", undefined],
])("closest(%s) is %s", (word, expected) => {
  expect(closest(word, ["name", "port", "host", "script_path"])).toBe(expected);
});
