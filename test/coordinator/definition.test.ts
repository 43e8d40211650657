import { describe, expect, test } from "vitest";
import { InputError } from "../../src/base/errors.js";
import { planSubmission, type Submission } from "../../src/coordinator/definition/submission.js";
import { step } from "./support.js";

const vet = async (runner: string) => ({
  unknown: ["main", "python"].includes(runner) ? undefined : `No circle ${runner}.`,
  foreign: runner === "python",
});
const plan = (workflow: string | object, more: Partial<Submission> = {}) =>
  planSubmission({ workflow, file: "flow.yaml", ...more }, vet);
const problemsOf = (workflow: string | object, more?: Partial<Submission>) =>
  plan(workflow, more).then(
    () => "",
    (error) => (error instanceof InputError ? error.message : Promise.reject(error)),
  );
const yaml = (...steps: string[]) => `steps:\n${steps.map((fields) => `  - { runner: main, ${fields} }\n`).join("")}`;
const ONE = yaml("id: a, payload: '1'");

describe("a problem is named with its line and cause", () => {
  test.each([
    [
      yaml(
        "id: x, payload: 1",
        "id: a, payload: 1, depends_on: [x, c]",
        "id: b, payload: 1, depends_on: a",
        "id: c, payload: 1, depends_on: b",
      ),
      "flow.yaml:3:40: steps[1].depends_on: These steps wait for each other: a → c → b → a.",
    ],
    [yaml("id: a, payload: 1, depends_on: a"), "wait for each other: a → a."],
    [
      yaml("id: fetch, payload: 1", "id: b, payload: 1, depends_on: [fecth]"),
      'flow.yaml:3:53: steps[1].depends_on[0]: There is no step "fecth". Did you mean "fetch"?',
    ],
    ["steps:\n- id: a\n  runner: mian\n  payload: 1", "flow.yaml:3:3: steps[0].runner: No circle mian."],
    [
      yaml("id: a, payload: 1", "id: a, payload: 2"),
      'flow.yaml:3:21: steps[1].id: The step at flow.yaml:2:5 already has the id "a".',
    ],
    ["steps:\n  - id: a\n   runner: main", "flow.yaml:3:"],
    [
      yaml("id: a, payload: '1 +'"),
      /^flow.yaml:2:28: steps\[0\].payload: Syntax error: .*\(line 1, position 4 of the script\)/,
    ],
    [yaml(`id: a, payload: "!!http.get url:'x"`), /payload: .*\(line 1, position \d+ of the script\)/],
    [yaml("id: a, payload: 1, dependson: b"), 'steps[0].dependson: A step has no such key. Did you mean "depends_on"?'],
    [yaml("id: a, payload: 1, retries: many"), "steps[0].retries: Must be a whole number from 0 to 255."],
    [yaml("id: a/b, payload: 1"), 'steps[0].id: Must be a name of 1 to 100 characters on one line, with no "/".'],
    [
      "steps:\n- id: a\n  runner: main\n  payload: #{ a: 1 }",
      "flow.yaml:4:3: steps[0].payload: Missing. A script that begins with #",
    ],
    ["steps:\n- id: a\n  payload: 1", 'flow.yaml:2:3: steps[0]: A step needs a "runner"'],
    ["workflow:\n  name: x\n  steps: []", "flow.yaml:3:3: steps: Must be a list of at least one step."],
    [`workflow:\n  name: x\n${ONE}`, 'flow.yaml:3:1: steps: This stands beside "workflow".'],
    [
      "steps:\n- id: a\n  payload: !!notes.add 42",
      "flow.yaml:3:12: YAML takes !!notes.add for a tag. Put the whole value in quotes.",
    ],
    ["- 1", "flow.yaml:1:1: A workflow must be a map"],
    ["# nothing", "flow.yaml: there is nothing in it."],
    [`${ONE}on_error: b`, 'flow.yaml:3:1: on_error: There is no step "b".'],
    [`${ONE}on_error: a`, "on_error: The workflow needs a step besides this one."],
    [`${ONE}inputs: [city]`, 'flow.yaml:3:1: inputs: The input "city" has no default, and needs a value.'],
    [`${ONE}inputs: { a: 1 }`, "steps[0].id: An input has this name too"],
    [yaml("id: a, workflow: other.yaml"), "steps[0].runner: A step that runs a workflow cannot have this key."],
    ["steps: [{ id: a, workflow: /etc/passwd }]", '"/etc/passwd" is not among the "files" that were submitted.'],
    ["steps: [{ id: a, workflow: flow.yaml }]", "nest deeper than the limit of 8. Does one run itself?"],
  ])("%s", async (text, expected) => {
    expect(await problemsOf(text)).toMatch(expected);
  });

  test("several at once", async () => {
    const problems = await problemsOf(yaml("id: a, payload: ')'", "id: b, payload: 1, depends_on: z"));
    expect(problems).toMatch(/^The workflow has 2 problems:\n {2}flow.yaml:3:.*\n {2}flow.yaml:2:/);
  });

  test("in the file of a sub-workflow", async () => {
    const files = {
      "parts/inner.yaml": "steps: [{ id: b, workflow: '..\\last.json' }]",
      "last.json": '{\n"steps": 3}',
    };
    expect(await problemsOf("steps: [{ id: a, workflow: ./parts/inner.yaml }]", { files })).toMatch(
      /^last.json:2:1: steps/,
    );
  });

  test("an input that the workflow does not take", async () => {
    expect(await problemsOf(`${ONE}inputs: { city: Oslo }`, { inputs_json: '{"ctiy": 1}' })).toMatch(
      'Did you mean "city"?',
    );
  });
});

describe("limits", () => {
  const chain = (length: number) =>
    Array.from({ length }, (_, index) => step(`s${index}`, "1", index ? [`s${index - 1}`] : []));

  test("10,000 steps are taken and one more is not", async () => {
    expect((await plan({ steps: chain(10_000).reverse() })).steps).toHaveLength(10_001);
    expect(await problemsOf({ steps: chain(10_001) })).toMatch("at most 10000 steps");
  });

  test("a long cycle is shown by its ends", async () => {
    const steps = chain(100);
    steps[0]!.depends_on = ["s99"];
    expect(await problemsOf({ steps })).toMatch(/s0 → s99 .* \(81 more\) .* s1 → s0\.$/);
  });

  test("small files cannot multiply past them", async () => {
    const tenOf = (file: string) => JSON.stringify({ steps: [..."abcdefghij"].map((id) => ({ id, workflow: file })) });
    const files = { 1: tenOf("2"), 2: tenOf("3"), 3: tenOf("4"), 4: tenOf("5"), 5: ONE };
    expect(await problemsOf(tenOf("1"), { files })).toMatch("at most 10000 steps");
    const large = yaml(`id: a, payload: "${"1;".repeat(100_000)}"`);
    expect(await problemsOf(tenOf("4"), { files: { ...files, 5: large } })).toMatch("at most 16 MiB");
  });

  test("text past 4 MiB is not parsed", async () => {
    expect(await problemsOf("[".repeat(4 * 1024 * 1024 + 1))).toMatch("at most 4 MiB");
  });
});

test("YAML, JSON and an object give one plan, with or without the key workflow", async () => {
  const workflow = { name: "n", steps: [step("1", "40"), step("b", "true", ["1"], { timeout: 2 })] };
  const expected = await plan(workflow);
  const loose =
    "\uFEFFname: n\r\nx-base: &base { runner: main }\r\nsteps:\r\n- { <<: *base, id: 1, payload: 40, depends_on: }\r\n- { <<: *base, id: b, payload: true, depends_on: 1, timeout: 2.0 }";
  expect(await plan(loose)).toEqual(expected);
  expect(await plan({ workflow })).toEqual(expected);
  expect(await plan(`// A comment\n${JSON.stringify({ workflow })}`, { file: undefined })).toEqual(expected);
});

test("numbers in inputs keep their type and every digit", async () => {
  const text = `${ONE}inputs: { f: 2.0, e: 1e3, big: 9223372036854775807, hex: 0xff, list: [-0.50, 7], given: 0 }`;
  const [root] = (await plan(text, { inputs_json: '{"given": {"n": 9007199254740993}}' })).steps;
  expect(Object.fromEntries(root!.inputs)).toEqual({
    f: "2.0",
    e: "1000.0",
    big: "9223372036854775807",
    hex: "255",
    list: "[-0.5,7]",
    given: '{"n":9007199254740993}',
  });
});

test("the scripts of another program's actor are not taken for Rhai", async () => {
  expect(await problemsOf({ steps: [step("a", "def f(): pass", [], { runner: "python" })] })).toBe("");
});
