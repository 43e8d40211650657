import { expect, test } from "vitest";
import { parseData } from "../../src/base/data/parse-data.js";

test.each([
  ["a.json", '// note\n{ "steps": [\n  {"id": "a"},\n  {"id": 2,},\n] }', "a.json:4:4"],
  ["a.yaml", "# note\nsteps:\n  - id: a\n  - id: 2\n", "a.yaml:4:5"],
  ["text", '{"steps": [{"id": "a"}, {"id": 2}]}', "text:1:26"],
  ["text", "{steps: [{id: a}, {id: 2}]}\n---\n", "text:1:20"],
])("%s gives its value and the place of each part", (name, text, place) => {
  const data = parseData(text, name);
  expect(data.value).toEqual({ steps: [{ id: "a" }, { id: 2 }] });
  expect(data.placeOf(["steps", 1, "id"])).toBe(place);
  expect(data.placeOf(["steps", 1, "id", "absent"])).toBe(place);
});

test("aliases and merges are copied, and only JSON values come out", () => {
  const text = "a: &base {x: 1, y: 2}\nb: {y: 3, <<: *base}\n1.0: .inf\nday: 2020-01-02\nno: no";
  expect(parseData(text, "a.yml").value).toEqual({
    a: { x: 1, y: 2 },
    b: { x: 1, y: 3 },
    "1.0": ".inf",
    day: "2020-01-02",
    no: "no",
  });
});

test.each(["a.json", "a.yaml"])("__proto__ is an ordinary key in %s", (name) => {
  expect(Object.keys(parseData('{"__proto__": {"x": 1}}', name).value as object)).toEqual(["__proto__"]);
});

const bomb = Array.from({ length: 12 }, (_, n) => `k${n}: &k${n} [${Array(9).fill(n ? `*k${n - 1}` : "x")}]`);

test.each([
  ["a.json", '{"a": 1\n "b": 2}', "a.json:2:2: A comma is missing"],
  ["a.json", '{"a": 1, "a": 2}', 'a.json:1:10: "a" is given twice'],
  ["a.json", "[".repeat(100_000), "deeper than the limit of 128"],
  ["a.json", " ", "a.json: there is nothing in it"],
  ["a.yaml", "a: 1\na: 2", 'a.yaml:2:1: "a" is given twice'],
  ["a.yaml", "a:\n\t- b", "a.yaml:2:1: Tabs are not allowed"],
  ["a.yaml", "a: 1\n---\nb: 2", "a.yaml:2:1: A second document"],
  ["a.yaml", "```yaml\na: 1\n```", "a.yaml:1:1: This is a Markdown fence"],
  ["a.yaml", "a:\u00a01\nb: 2", "a.yaml:1:3: This is a no-break space"],
  ["a.yaml", "a: *b", "No anchor &b"],
  ["a.yaml", "a: &a [*a]", "Does it contain itself?"],
  ["a.yaml", "[".repeat(20_000), "deeper than the limit of 128"],
  ["a.yaml", `${"- ".repeat(20_000)}x\n- y`, "deeper than the limit of 128"],
  ["a.yaml", bomb.join("\n"), "Aliases expand past the limit"],
])("refusal %# (%s)", (name, text, message) => {
  expect(() => parseData(text, name)).toThrow(message);
});
