/** What one run of a script may use. Passing a limit fails the run, and `try` cannot catch that. */
export interface ScriptLimits {
  /** Loop rounds and function calls. 0 means no limit but time. */
  operations: number;
  /** Script functions running inside one another. */
  callDepth: number;
  /** Levels of expressions and blocks in the source, and of arrays and maps in a value. */
  nesting: number;
  /** Size of a script or module, as UTF-8. */
  sourceBytes: number;
  /** Length of a string, in UTF-16 units. */
  stringLength: number;
  /** Elements in an array, or bytes in a blob. */
  arrayLength: number;
  /** Properties in a map. */
  mapSize: number;
  /** Everything that `print` and `debug` write, as UTF-8. */
  outputBytes: number;
  /** Memory of the thread that runs the script. */
  memoryMb: number;
}

export const DEFAULT_LIMITS: Readonly<ScriptLimits> = Object.freeze({
  operations: 0,
  callDepth: 256,
  nesting: 256,
  sourceBytes: 4 * 1024 * 1024,
  stringLength: 32 * 1024 * 1024,
  arrayLength: 10_000_000,
  mapSize: 2_000_000,
  outputBytes: 4 * 1024 * 1024,
  memoryMb: 512,
});
