export type DataPath = readonly (string | number)[];

export const MAX_DATA_DEPTH = 128;
export const TOO_DEEP = `Values are nested deeper than the limit of ${MAX_DATA_DEPTH}.`;

/** What the reader of one format finds in a text. */
export interface Reading {
  value: unknown;
  /** Where the value at `path` was written, or else the nearest one around it. */
  offsetOf(path: DataPath): number;
}

/** Throws the error for a fault at an offset in the text. */
export type Fail = (offset: number, message: string) => never;

/** What stands for a number in the result, given how it was written. */
export type ReadNumber = (value: number, source: string) => unknown;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Such as `steps[2].id`. */
export const describePath = (path: DataPath): string =>
  path.map((step, index) => (typeof step === "number" ? `[${step}]` : index === 0 ? step : `.${step}`)).join("");

/** The path of the first part of `value` that passes the test. */
export const findInData = (
  value: unknown,
  test: (part: unknown, key: string | number) => boolean,
): DataPath | undefined => {
  if (typeof value !== "object" || value === null) return undefined;
  for (const [key, part] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const rest = test(part, key) ? [] : findInData(part, test);
    if (rest) return [key, ...rest];
  }
  return undefined;
};
