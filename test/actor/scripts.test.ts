import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { spawnActor, type TestActor } from "../support/actor.js";
import { newCircle, shareRedis, type TestCircle, times } from "../support/queue.js";
import { makeFolder, removeFolder } from "../support/temp.js";

const bench = shareRedis();
let circle: TestCircle;
let actor: TestActor;
let folder: string;

beforeAll(async () => {
  const limits = { memory_mb: 48, store_value_bytes: 1000, output_bytes: 100_000 };
  const handlers = { wild: { spec: "wild.json", source: "wild.mjs" } };
  const methods = ["spin", "hoard", "quit"].map((name) => ({ name, params: [], result: { name: "r", schema: {} } }));
  folder = makeFolder({
    "circles.json": [
      { name: "test", port: 0, limits, env: { A: "circle", B: "circle" }, modules: ["lib", "host.mjs"], handlers },
    ],
    "lib/maths.rhai": "\n\nfn double(x) { x * 2 }",
    "host.mjs": "export const later = async (x) => x + 1;",
    "wild.json": { openrpc: "1.3.2", info: { title: "Wild", version: "1" }, methods },
    // A JavaScript handler runs on the script's own thread, where only the backstops can end it.
    "wild.mjs": `
      export const spin = () => { for (;;); };
      export const hoard = () => { for (const kept = []; ; ) kept.push(new Array(100_000).fill(1)); };
      export const quit = () => process.exit(3);`,
  });
  circle = await newCircle(bench);
  actor = await spawnActor(circle, ["--config", join(folder, "circles.json")]);
});
afterAll(async () => {
  await actor.kill();
  removeFolder(folder);
});

describe("a script", () => {
  test("gives its output, its value and what it printed", async () => {
    const result = await circle.run('print("hello"); #{ big: 9007199254740993, list: [1.0, "a"] }');
    expect(result).toMatchObject({
      output: '#{"big": 9007199254740993, "list": [1.0, "a"]}',
      value_json: '{"big":9007199254740993,"list":[1.0,"a"]}',
      logs: ["hello"],
    });
    await expect.poll(actor.log).toContain(`[${result.job_id}] hello`);
    expect(await circle.output("ping")).toBe("pong");
  });

  test("sees who called, the environment and its input", async () => {
    const script = "[CALLER_ID, CALLER_PUBLIC_KEY, CONTEXT_ID, CIRCLE_PUBLIC_KEY, DB_PATH, SIGNATORIES, env, input.n]";
    const { value } = await circle.run(script, { env_vars: { B: "job" }, input: '{"n": 4}' });
    expect(value).toEqual(["alice", "alice", "main", "main", circle.id, [], { A: "circle", B: "job" }, 4]);
  });

  test("can use the circle's modules", async () => {
    expect(await circle.output('import "maths" as maths; later(maths::double(20))')).toBe("41");
    const failure = { line: 2, message: expect.stringMatching(/^maths\.rhai: .*line 3/) };
    await expect(circle.run('import "maths" as maths;\nmaths::double("x")')).rejects.toMatchObject(failure);
  });

  test("fails with Rhai's kind, the place and its logs", async () => {
    const failure = { kind: "ErrorArithmetic", line: 2, position: 3, logs: ["before"] };
    await expect(circle.run('print("before"); let x = 0;\n1 / x')).rejects.toMatchObject(failure);
    await expect(circle.run("let = ;", { retries: 5 })).rejects.toMatchObject({ kind: "ErrorParsing" });
    await expect(circle.run("1", { executor: "python" })).rejects.toMatchObject({ kind: "InvalidJob" });
  });

  test("shows its logs while it runs, and keeps them when it is stopped", async () => {
    const id = await circle.submit('print("working"); loop {}');
    await expect.poll(() => bench.jobs.get(id)).toMatchObject({ status: "started", logs: ["working"] });
    await bench.jobs.stop(id);
    expect(await circle.output("1")).toBe("1");
    expect(await bench.jobs.get(id)).toMatchObject({ error_kind: "Cancelled", logs: ["working"] });
  });
});

test.each([
  ["loop {}", /Timeout/, 0.1],
  ["try { loop {} } catch { 1 }", /Timeout/, 0.1],
  ["fn f() { f() } f()", /ErrorStackOverflow/, 30],
  ['let s = "x"; loop { s += s; }', /ErrorDataTooLarge|OutOfMemory/, 30],
  ["let a = []; loop { a.push([a.len()]); }", /ErrorDataTooLarge|OutOfMemory/, 30],
  ['loop { print("x"); }', /ErrorDataTooLarge/, 30],
  ["!!wild.spin", /Timeout/, 0.5],
  ["!!wild.hoard", /OutOfMemory/, 30],
  ["!!wild.quit", /ErrorSystem/, 30],
])("%s fails only its own job", async (script, kind, timeout) => {
  const neighbours = () => Promise.all(times(20, (n) => circle.output(`${n}`)));
  const [before, failure, after] = await Promise.all([
    neighbours(),
    circle.run(script, { timeout }).catch((error) => error),
    neighbours(),
  ]);
  expect(failure.kind).toMatch(kind);
  expect([before, after]).toEqual([times(20, String), times(20, String)]);
  expect((await circle.stats()).actors).toMatchObject([{ pid: actor.pid }]);
});

describe("the store", () => {
  const inContext = (context_id: string) => (script: string) => circle.output(script, { context_id });

  test.each([
    "9223372036854775807",
    "1.0",
    "'c'",
    '"text \\u0000 😀"',
    "blob(3, 7)",
    'parse_decimal("1.50")',
    '#{ "$char": [1, 2.0, ()], "__proto__": #{} }',
  ])("gives %s back as it went in", async (value) => {
    await circle.run(`db::set("typed", ${value})`);
    expect(await circle.output(`let v = db::get("typed"); [v == ${value}, type_of(v) == type_of(${value})]`)).toBe(
      "[true, true]",
    );
  });

  test("lists, tests and removes keys, seeing the job's own writes", async () => {
    const run = inContext("keys");
    await run('for k in ["a/2", "a/1", "b", "a/é"] { db::set(k, ()); }');
    const script =
      'db::set("a/0", 1); [db::remove("a/2"), db::remove("x"), db::has("b"), db::get("x"), db::keys("a/")]';
    expect(await run(script)).toBe('[true, false, true, (), ["a/0", "a/1", "a/é"]]');
    expect(await run('[db::keys(), db::keys("z")]')).toBe('[["a/0", "a/1", "a/é", "b"], []]');
    expect(await inContext("other")("db::keys()")).toBe("[]");
  });

  test("keeps nothing of a job that fails", async () => {
    await expect(circle.run('db::set("half", 1); throw "no"')).rejects.toThrow("no");
    await expect(circle.run('db::set("half", 1); db::set("big", blob(2000))')).rejects.toThrow(/store_value_bytes/);
    await expect(circle.run("db::get(1)")).rejects.toThrow(/must be a string, not i64/);
    expect(await circle.output('db::has("half")')).toBe("false");
  });

  test("keeps models", async () => {
    const run = (script: string) => inContext("models")(`let notes = osiris.model("notes"); ${script}`);
    expect(await run("let ids = []; for n in 0..11 { ids.push(notes.create(#{ n: n })); } ids[10]")).toBe("11");
    await run("notes.update(2, #{ n: -1 }); for id in 3..10 { notes.remove(id); }");
    expect(await run("[notes.ids(), notes.list().map(|note| note.n), notes.get(3), notes.create(1), db::keys()]")).toBe(
      "[[1, 2, 10, 11], [0, -1, 9, 10], (), 12, []]",
    );
    await expect(run("notes.update(3, 1)")).rejects.toThrow(/no record 3/);
  });
});
