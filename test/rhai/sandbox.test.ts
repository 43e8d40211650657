import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { expect, test } from "vitest";
import { packagePath } from "../../src/base/package-path.js";
import { Engine } from "../../src/rhai/index.js";
import { errorOf, failure, output } from "./support.js";

const SMALL = {
  operations: 5000,
  callDepth: 20,
  nesting: 30,
  sourceBytes: 2000,
  stringLength: 500,
  arrayLength: 200,
  mapSize: 100,
  outputBytes: 300,
};
const DEEP = "let a = []; for i in 0..40 { a = [a]; }";
/** 2 ** 100 leaves in a hundred arrays. */
const VAST = "let a = [1]; for i in 0..100 { a = [a, a]; }";

test.each([
  ["operations", "loop {}"],
  ["operations", "[2, 1].sort(|a, b| loop {})"],
  ["call_depth", "fn f() { try { f() } catch { f() } } f()"],
  ["call_depth", 'let s = "eval(s)"; eval(s)'],
  ["nesting", `${DEEP} print(a)`],
  ["nesting", `${DEEP} a == a`],
  ["nesting", `${DEEP} #{a: a}.to_json()`],
  ["nesting", 'let s = ""; s.pad(99, "["); parse_json(s)'],
  ["nesting", 'let s = ""; s.pad(99, "("); eval(s)'],
  ["string_length", 'let s = "x"; loop { s += s; }'],
  ["string_length", 'let s = "x"; loop { s = `${s}${s}`; }'],
  ["string_length", 'let s = ""; s.pad(9223372036854775807, "x")'],
  ["string_length", 'let s = ""; s.pad(99, "x"); s.replace("x", s)'],
  ["string_length", "let a = []; a.pad(200, 1000); a.to_string()"],
  ["array_length", "let a = []; loop { a.push(1); }"],
  ["array_length", "let a = [1]; loop { a += a; }"],
  ["array_length", "let a = [1]; loop { a.splice(0, 0, a); }"],
  ["array_length", 'let s = ""; s.pad(400, ","); s.split(",")'],
  ["array_length", "blob(9223372036854775807)"],
  ["map_size", "let m = #{}; for i in 0..999 { m[`${i}`] = i; }"],
  ["output_bytes", 'loop { debug("é"); }'],
])("%s stops %s, and try cannot catch that", (limit, script) => {
  const [, functions = "", rest] = /^(fn .*\})?(.*)$/.exec(script)!;
  const error = failure(`${functions} try { ${rest} } catch {}`, { limits: SMALL });
  expect(error.message).toContain(`(limits.${limit})`);
  expect(error.fatal).toBe(true);
});

test("the limits on source hold before anything runs", () => {
  expect(failure("1;".repeat(1001), { limits: SMALL }).message).toContain("(limits.source_bytes)");
  for (const opener of ["(", "[", "{", "!", "`${", "|| ", "1 + ", "a.b", "if a {} else "]) {
    expect(failure(opener.repeat(100_000))).toMatchObject({ kind: "ErrorParsing", fatal: true });
  }
});

test("a limit allows exactly what it says", () => {
  expect(output("let n = 0; for i in 0..5000 { n += 1; } n", { limits: SMALL })).toBe("5000");
  expect(failure("for i in 0..5001 {}", { limits: SMALL }).kind).toBe("ErrorTooManyOperations");
  const recursion = (depth: number) => `fn f(n) { if n > 1 { f(n - 1) } else { 0 } } f(${depth})`;
  expect(output(recursion(20), { limits: SMALL })).toBe("0");
  expect(failure(recursion(21), { limits: SMALL }).kind).toBe("ErrorStackOverflow");
});

test("JavaScript's own stack is a limit like any other", () => {
  const limits = { callDepth: 1e9, nesting: 1e9 };
  for (const script of [
    "fn f() { f() } try { f() } catch {}",
    "let a = []; for i in 0..200000 { a = [a]; } a",
    "(".repeat(200_000),
  ]) {
    expect(failure(script, { limits }).kind).toBe("ErrorStackOverflow");
  }
});

test.each([
  "loop { try { loop {} } catch {} }",
  "sleep(1000)",
  `${VAST} a == a`,
  `${VAST} a`,
  `${VAST} throw a`,
  'let s = ""; s.pad(3000000, "a"); let t = s.sub_string(0, 90000) + "b"; s.split_rev(t)',
])("the clock and the stop flag end %s", (script) => {
  expect(failure(script, {}, { timeoutMs: 20 }).kind).toBe("Timeout");
  let asked = 0;
  expect(failure(script, {}, { shouldStop: () => ++asked > 3 }).kind).toBe("Cancelled");
});

test("a script that keeps too much fails before its thread does, and garbage does not count", async () => {
  const scripts = [
    "let a = []; loop { a.push(blob(100000)); }",
    "let a = []; loop { a.push(#{n: [a.len]}); }",
    "for i in 0..300 { let b = blob(100000); } 7",
  ];
  const program = `
    const { parentPort, workerData: { url, scripts } } = require("node:worker_threads");
    import(url).then(({ Engine }) => {
      const engine = new Engine({ limits: { memoryMb: 16 } });
      parentPort.postMessage(scripts.map((script) => { try { return engine.run(script).text(); } catch (e) { return e.kind; } }));
    });`;
  const workerData = { url: `file://${packagePath("dist/lib/rhai.js")}`, scripts };
  const worker = new Worker(program, { eval: true, workerData, resourceLimits: { maxOldGenerationSizeMb: 128 } });
  expect(await once(worker, "message")).toEqual([["OutOfMemory", "OutOfMemory", "7"]]);
});

test("nothing passes from one run to the next", () => {
  const engine = new Engine({ constants: { SHARED: { list: [1] } } });
  const script = engine.compile(`
    let seen = [is_def_var("left"), SHARED.list];
    let literal = #{list: [[1]]}; literal.list[0].push(2); literal.more = 1;
    let copy = SHARED; copy.list.push(2);
    eval("let left = 1");
    [seen, literal]`);
  const first = script.run().text();
  expect(first).toBe('[[false, [1]], #{"list": [[1, 2]], "more": 1}]');
  expect(errorOf(() => engine.run("fn f() { f() } f()")).kind).toBe("ErrorStackOverflow");
  expect(script.run().text()).toBe(first);
});
