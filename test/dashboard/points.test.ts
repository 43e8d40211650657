import { expect, test } from "vitest";
import { pointsOf, withoutFlats } from "../../src/dashboard/page/plots/points.js";
import type { History } from "../../src/dashboard/page/results.js";

const depthsOf = (seconds: number[], now: number) => {
  const samples = seconds.map((second) => ({ time: second * 1000, pending: 5 }));
  return pointsOf({ samples, interval: 2, now: now * 1000 } as History).map(({ pending }) => pending);
};

test("a late sample is joined to the one before, and a silence is a gap", () => {
  expect(depthsOf([0, 2, 7, 60], 61)).toEqual([5, 5, 5, undefined, 5]);
});

test("during a silence the latest point has no figures", () => {
  expect(depthsOf([0, 2], 30)).toEqual([5, 5, undefined]);
});

test("an alarm's line is drawn only around what is not zero", () => {
  expect(withoutFlats([0, 0, 3, 0, 0, null, 0])).toEqual([null, 0, 3, 0, null, null, null]);
});
