import { withPublicErrors } from "./fault.js";
import { Meter } from "./meter.js";
import { fromJavaScript, toJavaScript } from "./values/convert.js";
import { toResultText } from "./values/display.js";
import { readJson } from "./values/json-reader.js";
import { writeJson } from "./values/json-writer.js";
import type { Value } from "./values/value.js";

/** Conversions outside a run. They are held to the default limits, and throw a `RhaiError` past them. */

/** A whole number becomes an integer and any other a float; `null` and `undefined` become `()`. */
export const toRhai = (data: unknown): Value => withPublicErrors(() => fromJavaScript(data, new Meter()));

/** An integer beyond 2 ** 53 becomes a `bigint`, and a blob a `Uint8Array`. */
export const toJs = (value: Value): unknown => withPublicErrors(() => toJavaScript(value, new Meter()));

/** Unlike `JSON.parse`, it keeps 64-bit integers exact, and 3.0 a float. */
export const parseJson = (text: string): Value => withPublicErrors(() => readJson(text, new Meter()));

export const toJson = (value: Value): string => withPublicErrors(() => writeJson(value, new Meter()));

export const display = (value: Value): string => withPublicErrors(() => toResultText(value, new Meter()));
