import { within } from "../../base/waiting.js";
import type { Run } from "../process/supervisor.js";
import { startForeignActor } from "./foreign-actor.js";
import { startOwnActor } from "./own-actor.js";
import type { Plan } from "./plan.js";

/** Starts one of a circle's actors, with a deadline for becoming ready. */
export const startActor = (plan: Plan): Run => {
  const { actor_command: command } = plan.config;
  const run = command ? startForeignActor(plan, command) : startOwnActor(plan);
  const { pid } = run.child;
  plan.logger.debug({ pid }, "Started an actor");

  const patience = plan.site.startTimeoutMs();
  const outcome = Promise.race([run.ready.then(() => "ready"), run.child.ended.then(() => "ended")]);
  const ready = within(outcome, patience).then((what) => {
    if (!what) throw new Error(`was not taking jobs within ${patience / 1000} s`);
    return run.ready;
  });
  return { ...run, ready };
};
