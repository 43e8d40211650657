import type { z } from "zod";
import { isRecord } from "../base/data/data-text.js";
import { didYouMean } from "../base/suggest.js";
import { RPC_CODE, RpcError } from "./errors.js";
import type { RpcParams } from "./message.js";

const MAX_PROBLEMS_SHOWN = 10;

/** Checks named or positional params against a method's schema. */
export const readParams = <Schema extends z.ZodObject>(
  schema: Schema,
  params: RpcParams | undefined,
): z.output<Schema> => {
  const named = nameParams(Object.keys(schema.shape), params);
  const parsed = schema.safeParse(named, { error: sayMissing });
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.slice(0, MAX_PROBLEMS_SHOWN);
  throw invalidParams(problems.map(({ path, message }) => `${path.join(".")}: ${message}`).join("; "));
};

/** Params by name. `[{a, b}]` is taken for `{a, b}` where those are the method's own names. */
export const nameParams = (names: readonly string[], params: RpcParams = {}): Record<string, unknown> => {
  if (!Array.isArray(params)) {
    const unknown = Object.keys(params).find((key) => !names.includes(key));
    if (unknown === undefined) return params;
    throw invalidParams(`there is no param ${JSON.stringify(unknown.slice(0, 100))}.${didYouMean(unknown, names)}`);
  }
  const [first] = params;
  if (params.length === 1 && isRecord(first) && holdsOnly(names, Object.keys(first))) return first;
  if (params.length > names.length) throw invalidParams(`expected at most ${names.length}, got ${params.length}.`);
  return Object.fromEntries(params.map((value, index) => [names[index], value]));
};

export const invalidParams = (reason: string): RpcError =>
  new RpcError(RPC_CODE.invalidParams, `Invalid params: ${reason}`);

const holdsOnly = (names: readonly string[], keys: string[]): boolean =>
  (keys.length > 0 || names.length === 0) && keys.every((key) => names.includes(key));

const sayMissing = (issue: { input?: unknown }): string | undefined =>
  issue.input === undefined ? "is required" : undefined;
