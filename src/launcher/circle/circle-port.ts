import { errnoOf } from "../../base/errors.js";
import type { Jobs } from "../../dispatcher/jobs.js";
import type { CircleServer } from "../../server/start.js";
import type { CircleStatus } from "../status.js";
import type { Plan } from "./plan.js";
import { describeListenFailure, PortError } from "./ports.js";

export interface PortOptions {
  jobs: Jobs;
  status: () => Pick<CircleStatus, "state" | "restarts">;
  /** Tried first when the config leaves the port to us, so that clients find a restarted circle where it was. */
  lastPort: number | undefined;
}

export const openPort = async (plan: Plan, { jobs, status, lastPort }: PortOptions): Promise<CircleServer> => {
  const { startCircleServer } = await import("../../server/start.js");
  const { WORKFLOW_METHODS } = await import("../../server/workflows/methods.js");
  const { SUPERVISOR_METHODS } = await import("../../server/workflows/supervisor-methods.js");
  const { config, keys, adminSecret, logger, site } = plan;
  const workflows = {
    methods: [...WORKFLOW_METHODS, ...SUPERVISOR_METHODS],
    coordinator: () => site.workflows.coordinatorOf(plan),
  };
  const listenOn = (port: number): Promise<CircleServer> =>
    startCircleServer({
      circle: { ...config, port },
      keys,
      adminSecret,
      dispatcher: jobs,
      logger,
      status,
      ...workflows,
    });
  try {
    return await (config.port === 0 && lastPort ? listenOn(lastPort).catch(() => listenOn(0)) : listenOn(config.port));
  } catch (error) {
    throw errnoOf(error) ? new PortError(describeListenFailure(config, error)) : error;
  }
};
