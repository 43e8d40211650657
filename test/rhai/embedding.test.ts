import { expect, test } from "vitest";
import {
  display,
  Engine,
  type EngineOptions,
  HostObject,
  RhaiError,
  type RhaiValue,
  toRhai,
  typeOf,
} from "../../src/rhai/index.js";
import { decodeValue, encodeValue } from "../../src/rhai/values/encoding.js";
import { errorOf, failure, output } from "./support.js";

test("a script runs often, with its own constants and hooks each time", () => {
  const script = new Engine({ constants: { RATE: 2 } }).compile(
    'fn total() { N * RATE } print("hi"); debug("hi"); total()',
  );
  const lines: string[] = [];
  const hooks = { onPrint: (line: string) => lines.push(line), onDebug: (line: string) => lines.push(`debug ${line}`) };
  expect(script.run({ constants: { N: 3 }, ...hooks }).toJs()).toBe(6);
  expect(script.run({ constants: { N: 3, RATE: 0.5 } }).toJs()).toBe(1.5);
  expect(lines).toEqual(["hi", 'debug "hi"']);
  expect(failure("N = 1", { constants: { N: 0 } }).kind).toBe("ErrorAssignmentToConstant");
  expect(failure("N.push(1)", { constants: { N: [] } }).kind).toBe("ErrorNonPureMethodCallOnConstant");
});

test("a result comes as text, JSON and data", () => {
  const result = new Engine().run(
    "#{big: 9007199254740993, f: 2.0, c: 'x', d: parse_decimal(`1.50`), b: blob(1), u: ()}",
  );
  expect(result.type).toBe("map");
  expect(result.json()).toBe('{"b":[0],"big":9007199254740993,"c":"x","d":1.50,"f":2.0,"u":null}');
  expect(result.toJs()).toEqual({ big: 9007199254740993n, f: 2, c: "x", d: 1.5, b: new Uint8Array(1), u: null });
});

test("a public function can be called by name, after the script's statements", () => {
  const script = new Engine().compile(
    "const K = 2; fn scale(list) { list.map(|v| v * global::K) } private fn hidden() {}",
  );
  expect(script.functions).toEqual([
    { name: "scale", params: ["list"], isPrivate: false },
    { name: "hidden", params: [], isPrivate: true },
  ]);
  expect(script.call("scale", [[1, 2]]).toJs()).toEqual([2, 4]);
  expect(errorOf(() => script.call("hidden")).kind).toBe("ErrorFunctionNotFound");
});

test("the host adds functions, modules and objects", () => {
  const counter = (start: number) => new HostObject("Counter", { start, plus: (n: number) => start + n });
  const engine = new Engine()
    .registerFunction("counter", counter)
    .registerFunction("max", (_a: number, _b: number) => "mine")
    .registerFunction("kind", (value: RhaiValue) => typeOf(value), { raw: true })
    .registerModule("geo", { ORIGIN: { x: 0 }, shout: (text: string) => `${text}😀` });
  const script =
    'let c = counter(1); [c.plus(2), c.start, type_of(c), max(1, 2), 1.max(2), 2.0.kind(), geo::ORIGIN.x, geo::shout("a").len]';
  expect(engine.run(script).toJs()).toEqual([3, 1, "Counter", "mine", 2, "f64", 0, 2]);
  const kinds = [
    "counter(1).constructor",
    "counter(1).plus",
    "counter(1).toString()",
    "geo::constructor()",
    "counter()",
  ];
  expect(kinds.map((text) => errorOf(() => engine.run(text)).kind)).toEqual([
    "ErrorDotExpr",
    "ErrorDotExpr",
    "ErrorFunctionNotFound",
    "ErrorFunctionNotFound",
    "ErrorFunctionNotFound",
  ]);
});

test("a host's error can be caught unless it is fatal", () => {
  const fail = (error: Error) => () => {
    throw error;
  };
  const engine = new Engine()
    .registerFunction("plain", fail(new RangeError("oops")))
    .registerFunction("typed", fail(new RhaiError("NotFound", "gone")))
    .registerFunction("fatal", fail(new RhaiError("Refused", "no", { fatal: true })))
    .registerFunction("promised", async () => 1);
  const attempt = (name: string) => engine.run(`try { ${name}() } catch (e) { return e; }`).toJs();
  expect(attempt("plain")).toBe("oops");
  expect(attempt("typed")).toMatchObject({ error: "NotFound", message: "gone" });
  expect(attempt("promised")).toMatchObject({ message: "A script cannot be given a promise" });
  expect(errorOf(() => attempt("fatal"))).toMatchObject({ kind: "Refused", line: 1, position: 7 });
});

test("a raw value that the host keeps does not change afterwards", () => {
  let held: RhaiValue = null;
  const engine = new Engine().registerFunction("hold", (value: RhaiValue) => (held = value), { raw: true });
  expect(engine.run("let a = []; a.push([1]); let b = hold(a); a[0].push(2); b[0].push(3); [a, b]").text()).toBe(
    "[[[1, 2]], [[1, 3]]]",
  );
  expect(display(held)).toBe("[[1]]");
});

test("failOnInvalidMapProperty refuses reading, not creating", () => {
  const strict = { failOnInvalidMapProperty: true };
  expect(failure("#{a: 1}.b", strict)).toMatchObject({
    kind: "ErrorPropertyNotFound",
    message: "Property not found: b",
  });
  expect(output('let m = #{}; m.b = 1; [m, m.get("c")]', strict)).toBe('[#{"b": 1}, ()]');
});

test("onMapMissingProperty creates a property, gives a temporary, or lets the error stand", () => {
  const options: EngineOptions = {
    onMapMissingProperty: (map, name) => {
      if (name === "x") return map.set("y", 42);
      if (name === "list") map.set("list", []);
      return name === "z" ? 100 : undefined;
    },
  };
  expect(output("let m = #{}; m.x += 1; m.z += 1; [m.y + m.z, m]", options)).toBe('[143, #{"y": 43}]');
  expect(output('let m = #{in_: #{}}; let old = m; m.in_["x"]; m.list.push(1); [m, old]', options)).toBe(
    '[#{"in_": #{"y": 42}, "list": [1]}, #{"in_": #{}}]',
  );
  expect(failure("let m = #{}; m.w", options).kind).toBe("ErrorPropertyNotFound");
});

test("bad settings are refused by name", () => {
  expect(() => new Engine({ limits: { depth: 1 } as never })).toThrow(/Unknown limit "depth"/);
  expect(() => new Engine({ limits: { nesting: Number.NaN } })).toThrow(/"nesting" must be a number/);
  expect(() => new Engine().registerFunction("print", () => {})).toThrow(/cannot be the name/);
});

test("a stored value comes back as it went in, from text that stays the same", () => {
  const engine = new Engine();
  const script = `let t = "s"; t.tag = 3;
    #{"$char": [1, 1.0, -0.0, 9007199254740993, 1.0 / 0.0, ()], c: '😀', d: parse_decimal("-1.50"), b: blob(2, 255), r: 1..=2, t: t}`;
  const stored =
    'rhai1:{"$$char":[1,1.0,-0.0,9007199254740993,{"$float":"Infinity"},null],"b":{"$blob":"//8="},"c":{"$char":"😀"},' +
    '"d":{"$decimal":"-1.50"},"r":{"$range":[1,2,true]},"t":{"$tagged":["s",3]}}';
  const result = engine.run(script);
  expect(encodeValue(result.value)).toBe(stored);
  expect(display(decodeValue(stored))).toBe(result.text());
  expect(encodeValue(decodeValue(stored))).toBe(stored);
  expect(() => encodeValue(engine.run("[|| 1]").value)).toThrow("A value of type Fn cannot be stored");
  expect(() => decodeValue("rhai2:1")).toThrow(/newer release/);
  expect(display(toRhai(JSON.parse('{"__proto__":1}')))).toBe('#{"__proto__": 1}');
});
