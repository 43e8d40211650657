import fc from "fast-check";
import { expect, test } from "vitest";
import { layOut, type Needs, needsOf } from "../../src/dashboard/page/views/workflows/layout/lay-out.js";

const WIDTH = 900;

const graphOf = (size: number, sourcesOf: (step: number) => number[]): Needs =>
  new Map(Array.from({ length: size }, (_, step) => [`s${step}`, [...new Set(sourcesOf(step))].map((at) => `s${at}`)]));

/** Every step has a place of its own within the picture, after all that it depends on. */
const flawsOf = (needs: Needs) => {
  const { places, edges, box, width, height, kind } = layOut(needs, WIDTH);
  const boxes = [...places.values()];
  const flaws: string[] = [];
  if (places.size !== needs.size) flaws.push("a step has no place");
  if (edges.length !== [...needs.values()].flat().length) flaws.push("an edge is missing");
  if (kind === "tiles" && width > WIDTH) flaws.push("the tiles are too wide");
  boxes.forEach(({ x, y }, index) => {
    if (!(x > 0 && x + box.width / 2 <= width && y > 0 && y + box.height / 2 <= height)) flaws.push("outside");
    const overlaps = (other, at) =>
      at < index && Math.abs(other.x - x) < box.width && Math.abs(other.y - y) < box.height;
    if (boxes.some(overlaps)) flaws.push("overlap");
  });
  for (const { from, to, path } of edges) {
    const [start, end] = [places.get(from)!, places.get(to)!];
    if (!(end.x > start.x || (kind === "tiles" && end.y > start.y))) flaws.push(`${to} is before ${from}`);
    if (/NaN|undefined/.test(path)) flaws.push(path);
  }
  return flaws;
};

test("random graphs, small and large, are laid out soundly", () => {
  const picks = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { minLength: 1, maxLength: 150, size: "max" });
  fc.assert(
    fc.property(picks, (all) => {
      expect(flawsOf(graphOf(all.length, (step) => (step ? all[step]!.map((pick) => pick % step) : [])))).toEqual([]);
    }),
    { seed: 7, numRuns: 12 },
  );
});

test.each([
  ["chain", (step: number) => (step ? [step - 1] : [])],
  ["fan-out", (step: number) => (step ? [0] : [])],
])("so is a %s of 2,000 steps", (_shape, sourcesOf) => {
  expect(flawsOf(graphOf(2000, sourcesOf))).toEqual([]);
});

test("steps may have the names of an object's own parts", () => {
  const needs = new Map(Object.entries({ constructor: [], toString: ["constructor"] })).set("__proto__", ["toString"]);
  expect(flawsOf(needs)).toEqual([]);
});

test("a workflow inside a step is drawn between that step and what it depends on", () => {
  const step = (depends_on: string[], parent?: string) => ({ status: "pending" as const, depends_on, parent });
  const steps = { a: step([]), b: step(["a"]), "b/x": step([], "b"), "b/y": step(["b/x"], "b"), c: step(["b"]) };
  expect(Object.fromEntries(needsOf(steps))).toEqual({ a: [], "b/x": ["a"], "b/y": ["b/x"], b: ["b/y"], c: ["b"] });
});
