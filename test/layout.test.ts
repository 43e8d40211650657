import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../src/base/package-path.js";

/** From the top down. A folder imports only from the rows below its own. */
const LAYERS = [
  ["index.ts"],
  ["cli"],
  ["launcher"],
  ["dashboard"],
  ["server"],
  ["coordinator"],
  ["actor"],
  ["client"],
  ["dispatcher"],
  ["config"],
  ["rpc"],
  ["identity"],
  ["pool"],
  ["rhai", "heroscript"],
  ["base"],
];

const source = packagePath("src");
const folderOf = (file: string) => file.split(sep)[0]!;
const depthOf = (file: string) => LAYERS.findIndex((layer) => layer.includes(folderOf(file)));

const wrongImports = (file: string, text: string) =>
  [...text.matchAll(/(?:from|import)\s*\(?\s*"(\.[^"]+)"/g)]
    .map(([, specifier]) => relative(source, join(source, dirname(file), specifier!)))
    .filter((target) => folderOf(target) !== folderOf(file) && depthOf(target) <= depthOf(file))
    .map((target) => `${file} imports ${target}`);

test("every entry of src has a place in the order", () => {
  expect(readdirSync(source).filter((entry) => depthOf(entry) < 0)).toEqual([]);
});

test("imports run one way", () => {
  const files = readdirSync(source, { recursive: true, encoding: "utf8" }).filter((file) => /\.[jt]sx?$/.test(file));
  expect(files.flatMap((file) => wrongImports(file, readFileSync(join(source, file), "utf8")))).toEqual([]);
});

test.each([
  ["rhai/a.ts", 'import type { X } from "../config/b.js";'],
  ["rhai/a.ts", 'export * from "../heroscript/b.js";'],
  ["server/pages/a.ts", 'await import("../../index.js");'],
])("the check catches %s with %s", (file, text) => {
  expect(wrongImports(file, text)).toHaveLength(1);
});
