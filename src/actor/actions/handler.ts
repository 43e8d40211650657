import type { ApiDocument, ApiMethod } from "../../rpc/openrpc/types.js";
import type { JobRun } from "../script/job-run.js";

export type Params = Record<string, unknown>;

/** A call's result. Only a job's last one is ever put into words. */
export interface Answer {
  text(): string;
  json(): string;
}

/** Answers one call whose params have been checked. */
export type Implementation = (method: ApiMethod, params: Params, run: JobRun) => Answer | Promise<Answer>;

export interface Handler {
  document: ApiDocument;
  call: Implementation;
}

/**
 * The names that a method's function may have, the preferred one first. The prefix is for methods named like a
 * keyword, or like a built-in method that a Rhai function of the same name would hide.
 */
export const functionNames = ({ name }: ApiMethod): [string, string] => {
  const plain = name.replace(/\W/g, "_");
  return [`on_${plain}`, plain];
};

/** `rpc.discover` is answered by the port, even if a document lists it. */
export const servedMethods = ({ methods }: ApiDocument): ApiMethod[] =>
  methods.filter(({ name }) => name !== "rpc.discover");
