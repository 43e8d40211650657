import { join } from "node:path";
import { expect, test } from "vitest";
import { checkHandlers } from "../../../src/actor/actions/check-handlers.js";
import { defaultLimits } from "../../../src/config/defaults.js";
import { documentWith } from "../../rpc/openrpc/documents.js";
import { runLauncher } from "../../support/cli.js";
import { CALENDAR } from "../../support/handlers.js";
import { tempFolder } from "../../support/temp.js";

const ADD = { name: "sum.add", params: ["a", "b"].map((name) => ({ name, schema: {} })) };

const errorsOf = async (file: string, text: string, methods: object[] = [ADD]) => {
  const folder = tempFolder({ "api.json": documentWith(methods), [file]: text });
  const handlers = { sums: { spec: join(folder, "api.json"), source: join(folder, file) } };
  const { errors } = await checkHandlers({ handlers, limits: defaultLimits() });
  return errors.map((error) => error.replace(`${folder}/`, ""));
};

test("the example handler is sound", async () => {
  expect(await checkHandlers({ handlers: { calendar: CALENDAR }, limits: defaultLimits() })).toEqual({
    errors: [],
    warnings: [],
  });
});

test.each([
  ["a.rhai", "fn on_sum_add(x, y) {}", undefined],
  ["a.rhai", "fn sum_ad(a, b) {}", 'a.rhai: The method "sum.add" needs fn sum_add(a, b). Did you mean "sum_ad"?'],
  ["a.rhai", "fn sum_add(a) {}", "needs fn sum_add(a, b), but it takes (a)."],
  ["a.rhai", "private fn sum_add(a, b) {}", "must not be private"],
  ["a.rhai", "\nfn sum_add(a, b) { let }", "a.rhai:2:24: Syntax error"],
  ["a.cjs", "module.exports = { sum_add: () => 1 };", undefined],
  ["a.mjs", "export const sum_add = 1;", "needs an exported function sum_add(params, context)."],
  ["a.mjs", "export const sum_add = (", "a.mjs: This module cannot be loaded"],
])("%s with %j", async (file, text, error) => {
  expect(await errorsOf(file, text)).toEqual(error ? [expect.stringContaining(error)] : []);
});

test("a method named like a keyword is told its prefix, and two methods cannot share a function", async () => {
  expect(
    await errorsOf(
      "a.rhai",
      "fn a_b() {}",
      ["new", "a.b", "a_b", "rpc.discover"].map((name) => ({ name })),
    ),
  ).toEqual([
    'api.json: The methods "a.b","a_b" would share the function a_b. Rename one.',
    'a.rhai: The method "new" needs fn on_new().',
  ]);
});

test("a faulty document and a faulty source are both reported", async () => {
  expect(await errorsOf("a.rhai", "let", [{ params: 1 }])).toEqual([
    expect.stringContaining("api.json:10:7"),
    expect.stringContaining("a.rhai:1:4"),
  ]);
});

test.each([["check"], ["up", "--ephemeral"]])(
  "launcher %s refuses a handler that lacks a function",
  async (...words) => {
    const cwd = tempFolder({
      "circles.json": [{ name: "main", port: 0, handlers: { sums: { spec: "api.json", source: "a.rhai" } } }],
      "api.json": documentWith([ADD]),
      "a.rhai": "",
    });
    expect(await runLauncher(words, { cwd, timeout: 50_000 })).toMatchObject({
      exitCode: 2,
      stderr: expect.stringContaining('a.rhai: The method "sum.add" needs fn sum_add(a, b).'),
    });
  },
);
