import { getEventListeners } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, it, vi } from "vitest";
import { deadlineIn } from "../../src/base/waiting.js";

const collectGarbage = async () => {
  // What a weak reference was made for in this turn lives until the next.
  await nextTurn();
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
};

describe("a deadline", () => {
  it("ends early with the signal that forces it, or at once if that has aborted", () => {
    const force = new AbortController();
    const deadline = deadlineIn(60_000, force.signal);
    expect(deadline.aborted).toBe(false);
    force.abort();
    expect(deadline.aborted).toBe(true);
    expect(deadlineIn(60_000, force.signal).aborted).toBe(true);
  });

  it("leaves nothing on that signal once it has passed, whatever was collected meanwhile", async ({
    onTestFinished,
  }) => {
    vi.useFakeTimers({ toFake: ["setTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    const force = new AbortController().signal;
    const deadlines = [1, 2, 3].map((milliseconds) => deadlineIn(milliseconds, force));
    await collectGarbage();
    vi.runAllTimers();
    expect(deadlines.map(({ aborted }) => aborted)).toEqual([true, true, true]);
    expect(getEventListeners(force, "abort")).toEqual([]);
  });
});
