import { readFileSync } from "node:fs";
import { packagePath } from "../../src/base/package-path.js";

export interface Case {
  topic: string;
  script: string;
  output?: string;
  type?: string;
  prints?: string[];
  error?: string;
  message?: string;
}

export const fixture = (name: string) =>
  readFileSync(packagePath("test/rhai/fixtures", name), "utf8").trim().split("\n");

export const CASES: Case[] = fixture("cases.jsonl").map((line) => JSON.parse(line));
