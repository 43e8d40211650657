import { InputError } from "../base/errors.js";
import { readText } from "../base/read-text.js";
import { scriptLimits } from "../config/defaults.js";
import type { CircleConfig } from "../config/types.js";
import { Engine } from "../rhai/engine.js";
import { RhaiError } from "../rhai/errors.js";
import { sourcesOf } from "./sources.js";
import { placed } from "./wording.js";

export interface ScriptFault {
  file: string;
  source: string;
  error: RhaiError;
}

/** The syntax errors in the circles' init scripts, modules and handlers, one a file. Nothing is run. */
export const checkScripts = (circles: readonly CircleConfig[]): ScriptFault[] => {
  const faults = new Map<string, ScriptFault>();
  for (const circle of circles) {
    const engine = new Engine({ limits: scriptLimits(circle.limits) });
    for (const file of sourcesOf(circle).filter((path) => path === circle.script_path || path.endsWith(".rhai"))) {
      const source = readText(file);
      const error = syntaxError(engine, source, file);
      if (error) faults.set(file, { file, source, error });
    }
  }
  return [...faults.values()];
};

export const requireSoundScripts = (circles: readonly CircleConfig[]): void => {
  const faults = checkScripts(circles);
  if (faults.length > 0) throw new InputError(faults.map(({ file, error }) => placed(file, error)).join("\n"));
};

const syntaxError = (engine: Engine, source: string, file: string): RhaiError | undefined => {
  try {
    engine.compile(source, file);
    return undefined;
  } catch (error) {
    if (error instanceof RhaiError) return error;
    throw error;
  }
};
