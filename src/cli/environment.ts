import type { Argv, InferredOptionTypes, Options } from "yargs";
import { InputError } from "../base/errors.js";

/**
 * Declares options that can also come from `LAUNCHER_*` variables, as `--state-dir` from `LAUNCHER_STATE_DIR`.
 * Yargs's own `env()` would turn every such variable into a flag, and so fail the commands that lack it.
 */
export const optionsWithEnvironment = <Known, Declared extends Record<string, Options>>(
  yargs: Argv<Known>,
  options: Declared,
): Argv<Omit<Known, keyof Declared> & InferredOptionTypes<Declared>> =>
  yargs.options(options).middleware((argv) => {
    for (const [flag, option] of Object.entries(options)) {
      const variable = `LAUNCHER_${flag.toUpperCase().replaceAll("-", "_")}`;
      const text = process.env[variable];
      const given = argv[flag];
      const isUnset = given === undefined || (option.type === "count" && given === 0);
      const value = isUnset && text ? read(text, option, variable) : given;
      Object.assign(argv, { [flag]: value, [camelCase(flag)]: value });
    }
  }, true);

const read = (text: string, { type }: Options, variable: string): unknown => {
  if (type === "string") return text;
  if (/^(?:true|yes|on|false|no|off)$/i.test(text) && type !== "number") return /^(?:true|yes|on)$/i.test(text);
  if (/^\d+(?:\.\d+)?$/.test(text)) return type === "boolean" ? Number(text) !== 0 : Number(text);
  throw new InputError(`${variable} must be ${type === "boolean" ? "true or false" : "a number"}, not "${text}".`);
};

const camelCase = (flag: string): string => flag.replace(/-(\w)/g, (_match, letter: string) => letter.toUpperCase());
