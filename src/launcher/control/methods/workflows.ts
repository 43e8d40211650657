import { InputError } from "../../../base/errors.js";
import { indexKey, workflowKey } from "../../../coordinator/keys.js";
import { toPage } from "../../../coordinator/records.js";
import { refusalError } from "../../../coordinator/refusals.js";
import type { Jobs } from "../../../dispatcher/jobs.js";
import { RpcError } from "../../../rpc/errors.js";
import { manageMethods } from "../../../server/workflows/manage-methods.js";
import type { Plan } from "../../circle/plan.js";
import type { ControlContext, ControlMethod } from "../context.js";

/** The workflows of all circles, whoever submitted them. */
export const workflowMethods = (): ControlMethod[] =>
  manageMethods<ControlContext>({
    open: async (context, id) => {
      const isHome = async ({ redis }: Jobs, key: string): Promise<boolean> =>
        (await redis.hget(workflowKey(id), "home")) === key;
      const [home] = await plansWhere(context, isHome);
      if (!home) throw refusalError("missing", id);
      return { coordinator: await home.site.workflows.coordinatorOf(home) };
    },
    list: async (context, limit, cursor) => {
      const homes = await plansWhere(context, ({ redis }, key) => redis.exists(indexKey(key)));
      const coordinators = await Promise.all(homes.map((home) => home.site.workflows.coordinatorOf(home)));
      const pages = await Promise.all(coordinators.map(({ store }) => store.list(undefined, limit + 1, cursor)));
      return toPage(pages.flat(), limit);
    },
  }).map(withoutPortCodes);

/** Asks only the servers that answer, and wakes no coordinator for it. */
const plansWhere = async (
  { launcher }: ControlContext,
  test: (jobs: Jobs, publicKey: string) => Promise<unknown>,
): Promise<Plan[]> => {
  const found = launcher.fleet.circles.map(async ({ plan }) => {
    const jobs = launcher.site.redis.connected(plan.redisUrl);
    return jobs?.connected && (await test(jobs, plan.keys.publicKey)) ? [plan] : [];
  });
  return (await Promise.all(found)).flat();
};

/** A port's error codes mean other things in the control API. */
const withoutPortCodes = (method: ControlMethod): ControlMethod => ({
  ...method,
  handler: async (params, context) => {
    try {
      return await method.handler(params, context);
    } catch (error) {
      throw error instanceof RpcError ? new InputError(error.message) : error;
    }
  },
});
