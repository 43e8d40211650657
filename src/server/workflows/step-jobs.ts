import type { StepJob } from "../../coordinator/runners.js";
import type { Jobs } from "../../dispatcher/jobs.js";
import type { JobResult } from "../../dispatcher/types.js";
import { RPC_CODE, RpcError } from "../../rpc/errors.js";
import type { Port } from "../port.js";
import { stepRefusal } from "./access.js";

export type StepTarget = Pick<Port, "circle" | "keys" | "dispatcher">;

/** Stores a step's job without starting it. Every step takes this way, and meets the circle's rules as they are now. */
export const createStepJob = async (target: StepTarget, job: StepJob, callerId: string): Promise<void> => {
  const refusal = stepRefusal(target, job.submitter);
  if (refusal) throw new RpcError(RPC_CODE.notPermitted, refusal);
  const { id, payload: script, input, retries, timeout } = job;
  const { publicKey } = target.keys;
  const spec = {
    id,
    script,
    input,
    retries,
    timeout,
    worker_id: publicKey,
    context_id: publicKey,
    caller_id: callerId,
  };
  await target.dispatcher.create(spec, { watch: true });
};

/** Starts a job unless it has started, and waits for it. */
export const runStepJob = async (dispatcher: Jobs, id: string, signal: AbortSignal): Promise<JobResult> => {
  const [result] = await Promise.all([dispatcher.wait(id, { signal }), dispatcher.start(id)]);
  return result;
};
