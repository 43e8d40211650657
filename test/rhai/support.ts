import { Engine, type EngineOptions, RhaiError, type RunOptions } from "../../src/rhai/index.js";

/** The script's final value as displayed. */
export const output = (script: string, engine: EngineOptions = {}, run?: RunOptions) =>
  new Engine(engine).run(script, run).text();

/** The `RhaiError` that `work` must throw. */
export const errorOf = (work: () => unknown) => {
  try {
    work();
  } catch (error) {
    if (error instanceof RhaiError) return error;
    throw error;
  }
  throw new Error("Expected a RhaiError, but nothing was thrown.");
};

export const failure = (script: string, engine?: EngineOptions, run?: RunOptions) =>
  errorOf(() => output(script, engine, run));
