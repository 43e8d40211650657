import { isRecord } from "../../base/data/data-text.js";
import { RPC_CODE, RpcError } from "../../rpc/errors.js";
import type { RpcParams } from "../../rpc/message.js";
import { declaredError } from "../../rpc/openrpc/declared-errors.js";
import { namesOf } from "../../rpc/openrpc/manager.js";
import type { ApiMethod } from "../../rpc/openrpc/types.js";
import { methodNotFound } from "../../rpc/service.js";
import { Turns } from "../access/turns.js";
import { runJob } from "../jobs/run-job.js";
import type { CallContext } from "../port.js";
import type { ServedApi } from "./apis.js";

export const methodOf = ({ document }: ServedApi, name = ""): ApiMethod => {
  const method = document.methods.find((candidate) => candidate.name === name);
  if (!method) throw methodNotFound(name, namesOf(document.methods));
  return method;
};

/**
 * Sends a call to the circle's actor as the caller's job, and gives the result as JSON text.
 * It is admitted like any other job, so on a circle that requires signatures only the owner gets through.
 */
export const callAction = async (
  context: CallContext,
  api: ServedApi,
  method: ApiMethod,
  params: RpcParams | undefined,
): Promise<string> => {
  api.validator ??= new (await import("../../rpc/openrpc/validator.js")).ApiValidator(api.document);
  api.turns ??= new Turns(Infinity);
  const { validator, turns } = api;
  const check = (): object => validator.readParams(method, params);
  const script = JSON.stringify({
    name: `${api.name}.${method.name}`,
    params: validator.hasPatterns ? await turns.take(check) : check(),
  });
  const job = { script, executor: "action", timeout: method["x-timeout"], retries: method["x-retries"] };
  try {
    return (await runJob(context, job)).value_json;
  } catch (error) {
    throw asDeclared(error, method) ?? error;
  }
};

const asDeclared = (error: unknown, method: ApiMethod): RpcError | undefined => {
  if (!(error instanceof RpcError) || error.code !== RPC_CODE.jobFailed || !isRecord(error.data)) return undefined;
  const declared = error.data.kind === "ErrorRuntime" ? declaredError(method, error.message) : undefined;
  return declared && new RpcError(declared.code, declared.message, { job_id: error.data.job_id });
};
