import { describe, expect, test } from "vitest";
import { Engine, RhaiError } from "../../src/rhai/index.js";
import { CASES, type Case } from "./cases.js";

const engine = new Engine({ limits: { callDepth: 64 } });

const outcome = (script: string) => {
  const prints: string[] = [];
  try {
    const result = engine.run(script, { onPrint: (line) => prints.push(line) });
    return { output: result.text(), type: result.type, prints };
  } catch (error) {
    if (!(error instanceof RhaiError)) throw error;
    return { error: error.kind };
  }
};

const expected = ({ output, type, prints, error }: Case) => (error ? { error } : { output, type, prints });

describe.each([...new Set(CASES.map(({ topic }) => topic))])("%s", (topic) => {
  const cases = CASES.filter((each) => each.topic === topic);
  const compare = (chosen: Case[], prepare = (script: string) => script) =>
    expect(chosen.map(({ script }) => ({ script, ...outcome(prepare(script)) }))).toEqual(
      chosen.map((each) => ({ script: each.script, ...expected(each) })),
    );

  test("gives the reference's results", () => compare(cases));

  test("gives them again from the cache, so no run leaves a trace", () => compare(cases));

  // Code in a loop gets inline fast paths, and code beside `eval` looks its variables up by name.
  const movable = cases.filter(
    ({ script, error }) => error !== "ErrorParsing" && !/\bfn\b|position|\.line|r = e;|\/\*/.test(script),
  );

  test("gives them in a loop", () => compare(movable, (script) => `loop { break {\n${script}\n}; }`));

  test("gives them beside eval", () => compare(movable, (script) => `eval("");\n${script}`));
});
