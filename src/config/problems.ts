import { InputError } from "../base/errors.js";

const MAX_LISTED = 100;

export type Path = readonly PropertyKey[];

/** Something wrong in a config. Line and column are absent when the config came as a value. */
export interface Problem {
  file: string;
  line?: number;
  column?: number;
  /** Such as `circles[0].port`; empty for the file as a whole. */
  key: string;
  message: string;
}

/** Carries every problem that was found, so that one round of editing can fix them all. */
export class ConfigError extends InputError {
  override readonly name = "ConfigError";

  constructor(readonly problems: Problem[]) {
    super(describeAll(problems));
  }
}

export const describeProblem = ({ file, line, column, key, message }: Problem): string =>
  [line === undefined ? file : `${file}:${line}:${column}`, key, message].filter(Boolean).join(": ");

export const keyOf = (path: Path): string =>
  path
    .map((step) => (typeof step === "number" ? `[${step}]` : `.${String(step)}`))
    .join("")
    .replace(/^\./, "");

const describeAll = (problems: Problem[]): string => {
  const lines = problems.slice(0, MAX_LISTED).map(describeProblem);
  if (problems.length === 1) return lines.join("");
  if (problems.length > MAX_LISTED) lines.push(`… and ${problems.length - MAX_LISTED} more.`);
  return [`The config has ${problems.length} problems.`, ...lines].join("\n  ");
};
