import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Engine } from "../../src/rhai/index.js";
import { type Files, tempFolder } from "../support/temp.js";
import { errorOf, failure } from "./support.js";

const setUp = (files: Files) => {
  const folder = tempFolder(files);
  return { folder, engine: new Engine({ moduleFolders: [join(folder, "lib")] }) };
};

test("a module exports functions, variables, typed methods and sub-modules", () => {
  const { engine } = setUp({
    "lib/shapes/area.rhai": `
      import "units" as units;
      const SIDES = 4;
      let hidden = 1;
      export let unit = units::NAME;
      export SIDES as CORNERS;
      private fn secret() { global::SIDES }
      fn perimeter(side) { side * secret() * units::scale() }
      fn adder(n) { |x| x + n + secret() }
      fn int.grow() { this += 1; }`,
    "lib/shapes/units.rhai": 'print("loaded"); export const NAME = "cm"; fn scale() { 10 }',
  });
  const lines: string[] = [];
  const script = `
    import "shapes/" + "area" as area; import "shapes/units.rhai";
    fn inside() { area::perimeter(2) }
    let n = 1; n.grow();
    [inside(), area::unit, area::CORNERS, area::units::scale(), area::adder(1).call(1), n]`;
  expect(engine.run(script, { onPrint: (line) => lines.push(line) }).text()).toBe('[80, "cm", 4, 10, 6, 2]');
  expect(lines).toEqual(["loaded"]);
  const kindOf = (rest: string) => errorOf(() => engine.run(`import "shapes/area" as a; ${rest}`)).kind;
  expect(["a::secret()", "a::hidden", "a::unit = 1", '{ import "shapes/units" as u; } u::NAME'].map(kindOf)).toEqual([
    "ErrorFunctionNotFound",
    "ErrorVariableNotFound",
    "ErrorAssignmentToConstant",
    "ErrorModuleNotFound",
  ]);
});

test("nothing outside the folders can be imported", () => {
  const { folder, engine } = setUp({
    "lib/ok.rhai": "",
    "secret.rhai": "",
    "lib-other/near.rhai": "",
    "lib/dir.rhai/x": "",
  });
  symlinkSync(join(folder, "secret.rhai"), join(folder, "lib/link.rhai"));
  symlinkSync(folder, join(folder, "lib/up"));
  for (const path of [
    "../secret",
    "../lib-other/near",
    "link",
    "up/secret",
    join(folder, "secret"),
    "dir",
    "missing",
    "a\\x00b",
  ]) {
    expect(errorOf(() => engine.run(`import "${path}";`)).kind, path).toBe("ErrorModuleNotFound");
  }
  expect(engine.run('import "dir.rhai/../ok"; 1').text()).toBe("1");
  expect(failure('import "ok";').message).toContain("No module folder");
});

test("a cycle is refused", () => {
  const { engine } = setUp({ "lib/a.rhai": 'import "b";', "lib/b.rhai": 'import "a";' });
  expect(errorOf(() => engine.run('import "a";'))).toMatchObject({
    kind: "ErrorInModule",
    message: expect.stringContaining("cycle"),
  });
});

test("an error names the module's file and line, and an edit takes effect on the next run", () => {
  const { folder, engine } = setUp({ "lib/m.rhai": "\nlet = 1;" });
  const file = join(folder, "lib/m.rhai");
  const script = engine.compile('import "m" as m;\nm::f()', "main.rhai");
  expect(errorOf(() => script.run())).toMatchObject({
    kind: "ErrorParsing",
    file,
    line: 2,
    chain: [{ name: "module 'm'", file: "main.rhai", line: 1 }],
  });
  writeFileSync(file, "\n\nfn f() { [][0] }");
  expect(errorOf(() => script.run())).toMatchObject({
    kind: "ErrorArrayBounds",
    file,
    line: 3,
    chain: [{ name: "f", file: "main.rhai", line: 2 }],
  });
});
