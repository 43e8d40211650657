import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Engine } from "../../src/rhai/index.js";
import { loadJavaScriptModule } from "../../src/rhai/javascript/load.js";
import { tempFolder } from "../support/temp.js";
import { errorOf } from "./support.js";

const load = async (source: string, name = "my-tools.mjs") => {
  const path = join(tempFolder({ [name]: source }), name);
  const engine = new Engine({ limits: { memoryMb: 16 } });
  const module = await loadJavaScriptModule(engine, path);
  onTestFinished(() => module.close());
  return engine;
};

test("exports become functions and constants, async ones too", async () => {
  const engine = await load(`
    export const RATE = 1.5;
    export const add = (a, b) => a + b;
    export const later = async (data) => { await new Promise((done) => setTimeout(done, 5)); return { got: data }; };
    export const fail = async () => { throw new Error("no luck"); };
    export const unsendable = () => () => 1;`);
  const script = `[add(1, 2), my_tools::add("a", "b"), 9007199254740993.later(), later(#{k: [blob(1), ()]}), my_tools::RATE]`;
  expect(engine.run(script).text()).toBe('[3, "ab", #{"got": 9007199254740993}, #{"got": #{"k": [[00], ()]}}, 1.5]');
  expect(engine.run("try { fail() } catch (e) { return e; }").text()).toBe("no luck");
  expect(errorOf(() => engine.run("add(1)")).kind).toBe("ErrorFunctionNotFound");
  expect(errorOf(() => engine.run("unsendable()")).message).toMatch(/could not be cloned/);
});

test("a CommonJS file works alike", async () => {
  const engine = await load("module.exports = { twice: (n) => n * 2 };", "old.cjs");
  expect(engine.run("twice(old::twice(3))").text()).toBe("12");
});

test("a call that hangs, spins, hoards or exits fails only its own run", async () => {
  const engine = await load(`
    export const hang = () => new Promise(() => {});
    export const spin = () => { for (;;); };
    export const quit = () => process.exit(1);
    export const crash = () => new Promise(() => setTimeout(() => { throw new Error("late"); }));
    export const hoard = () => { for (const all = []; ; ) all.push(new Array(10000).fill(0)); };
    export const one = () => 1;`);
  const outcomes = [
    errorOf(() => engine.run("try { hang() } catch {}", { timeoutMs: 50 })),
    engine.run("one()").text(),
    errorOf(() => engine.run("spin()", { shouldStop: () => true })),
    errorOf(() => engine.run("quit()")),
    errorOf(() => engine.run("crash()")),
    errorOf(() => engine.run("hoard()", { timeoutMs: 50_000 })),
    engine.run("one()").text(),
  ];
  const ended = { kind: "ErrorRuntime", message: expect.stringContaining("exited or crashed") };
  expect(outcomes).toMatchObject([
    { kind: "Timeout" },
    "1",
    { kind: "Cancelled" },
    ended,
    ended,
    { kind: "OutOfMemory" },
    "1",
  ]);
});

test.each([
  ["export const = 1;", /my-tools.mjs: cannot load this module: Unexpected token/],
  ["process.exit(0);", /it ended while loading/],
])("a module that cannot load is named: %s", async (source, message) => {
  await expect(load(source)).rejects.toThrow(message);
});
