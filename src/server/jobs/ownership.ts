import { JobNotFoundError } from "../../dispatcher/errors.js";
import type { JobRecord } from "../../dispatcher/types.js";
import { type Caller, requireCaller } from "../access/caller.js";
import type { CallContext } from "../port.js";

/**
 * A job that the caller may see. Another's job looks the same as none. Ids are shared by all circles on a Redis, so the
 * circle is checked even for its owner.
 */
export const ownJob = async (
  context: CallContext,
  id: string,
  caller: Caller = requireCaller(context),
): Promise<JobRecord> => {
  const { dispatcher, keys } = context.port;
  const job = await dispatcher.get(id);
  const isOwn = caller.seesAll || job.submitted_by === caller.id || job.caller_id === caller.id;
  if (isOwn && job.worker_id === keys.publicKey) return job;
  throw new JobNotFoundError(id);
};

/** Whose jobs a caller lists and clears: everyone's, if nothing. */
export const scopeOf = (context: CallContext): string | undefined => {
  const { seesAll, id } = requireCaller(context);
  return seesAll ? undefined : id;
};
