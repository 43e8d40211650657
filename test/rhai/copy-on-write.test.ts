import fc from "fast-check";
import { expect, test } from "vitest";
import { Engine } from "../../src/rhai/index.js";

/** Random programs that copy and change nested values, against a model that copies everything in full. */

interface Tree {
  n: number;
  list: Tree[];
}
type State = Record<string, Tree>;
interface Place {
  text: string;
  get(state: State): Tree;
  set(state: State, tree: Tree): void;
}

const place = fc.tuple(fc.constantFrom("a", "b", "c"), fc.constantFrom("", "0", "-1")).map(([name, index]): Place => {
  if (index === "") return { text: name, get: (state) => state[name]!, set: (state, tree) => (state[name] = tree) };
  const slot = (state: State) => (index === "0" ? 0 : state[name]!.list.length - 1);
  return {
    text: `${name}.list[${index}]`,
    get: (state) => state[name]!.list[slot(state)]!,
    set: (state, tree) => (state[name]!.list[slot(state)] = tree),
  };
});

const FUNCTIONS = `
  fn same(t) { t }
  fn bumped(t) { t.n += 1; t }
  fn wrapped(t) { let w = #{n: 0, list: [t]}; w }
  fn adopt(t) { this.n += 1; this.list.push(t); }
  fn bump() { this.n += 1; }`;

/** Each gets a target and a full copy of a source. */
const STEPS: [(to: string, from: string) => string, (target: Tree, source: Tree) => Tree | undefined][] = [
  [(to, from) => `${to} = ${from};`, (_, source) => source],
  [(to, from) => `${to} = same(${from});`, (_, source) => source],
  [(to, from) => `${to} = [${from}].map(|t| t).pop() ?? ();`, (_, source) => source],
  [(to, from) => `${to} = bumped(${from});`, (_, source) => ({ ...source, n: source.n + 1 })],
  [(to, from) => `${to} = wrapped(${from});`, (_, source) => ({ n: 0, list: [source] })],
  [(to) => `${to}.n += 1;`, (target) => void target.n++],
  [(to) => `${to}.bump();`, (target) => void target.n++],
  [(to, from) => `${to}.list.push(${from});`, (target, source) => void target.list.push(source)],
  [(to, from) => `${to}.list += ${from}.list;`, (target, source) => void target.list.push(...source.list)],
  [(to, from) => `${to}.list = ${from}.list.filter(|t| true);`, (target, source) => ({ ...target, list: source.list })],
  [(to, from) => `${to}.mixin(${from});`, (_, source) => source],
  [(to, from) => `${to}.adopt(${from});`, (target, source) => ({ n: target.n + 1, list: [...target.list, source] })],
  [(to) => `${to}.list.reverse();`, (target) => void target.list.reverse()],
  [(to) => `for t in ${to}.list { t.n = -1; }`, () => undefined],
  [(to) => `${to}.set_tag(7);`, () => undefined],
  [
    (to) => `${to}.list.map(|| this.n += 1);`,
    (target) => ({ ...target, list: target.list.map((tree) => ({ ...tree, n: tree.n + 1 })) }),
  ],
];

const START = "#{n: 0, list: [#{n: 0, list: [#{n: 0, list: []}]}]}";
const start = (): Tree => ({ n: 0, list: [{ n: 0, list: [{ n: 0, list: [] }] }] });

const SETTINGS = {
  "at the top level": (body: string) => body,
  "in a function": (body: string) => `fn main() { ${body} } main()`,
  "when captured": (body: string) => body.replace("/* declared */", "let f = || [a, b];"),
};

test.each(Object.entries(SETTINGS))("a change to one copy never shows in another, %s", (_, setUp) => {
  const engine = new Engine();
  const property = fc.property(
    fc.array(fc.tuple(fc.constantFrom(...STEPS), place, place), { maxLength: 12, size: "max" }),
    (steps) => {
      const state: State = { a: start(), b: start(), c: start() };
      let body = `let a = ${START}; let b = a; let c = ${START}; /* declared */`;
      for (const [[write, apply], to, from] of steps) {
        if (!to.get(state) || !from.get(state)) continue;
        const replacement = apply(to.get(state), structuredClone(from.get(state)));
        if (replacement) to.set(state, replacement);
        body += write(to.text, from.text);
      }
      expect(engine.run(FUNCTIONS + setUp(`${body} #{a: a, b: b, c: c}`)).toJs()).toEqual(state);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 150 });
});
