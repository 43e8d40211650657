import * as z from "zod";
import { InputError } from "../../../base/errors.js";
import { JobFailedError, JobNotFoundError } from "../../../dispatcher/errors.js";
import type { Jobs } from "../../../dispatcher/jobs.js";
import { JOB_STATUSES, type JobRecord } from "../../../dispatcher/types.js";
import { defineMethod } from "../../../rpc/method.js";
import type { Circle } from "../../circle/circle.js";
import { ownSignature } from "../../circle/init-script.js";
import { launcherJob } from "../../circle/leftovers.js";
import {
  byName,
  type ControlContext,
  type ControlMethod,
  circleNamed,
  nullAfter,
  runningCircleNamed,
} from "../context.js";
import { CONTROL_ERRORS } from "../errors.js";

const { notFound, down } = CONTROL_ERRORS;
const byJob = byName.extend({ job_id: z.string() });
/** For an object of which only the main fields are declared. */
const AND_MORE = { additionalProperties: true };
const jobSummary = z.object({ id: z.string(), status: z.enum(JOB_STATUSES), caller_id: z.string() }).meta(AND_MORE);
const histogram = z.object({
  buckets: z.array(z.object({ le: z.number(), count: z.int() })),
  count: z.int(),
  sum: z.number(),
});

/** A circle's queue and jobs, seen as its owner. */
export const jobMethods = (): ControlMethod[] => [
  defineMethod({
    name: "circle_queue",
    summary: "A circle's queue depth, rising counters, and histograms of seconds queued and running.",
    params: byName,
    result: z.object({
      pending: z.int(),
      in_flight: z.int(),
      counters: z.record(z.string(), z.int()),
      queue_time: histogram,
      run_time: histogram,
      callers: z.array(z.object({ caller: z.string(), submitted: z.int(), pending: z.int() })),
      actors: z.array(z.object({ id: z.string(), host: z.string(), pid: z.int(), in_flight: z.int() }).meta(AND_MORE)),
    }),
    errors: [notFound],
    handler: ({ name }, context: ControlContext) =>
      withJobs(circleNamed(context, name), (jobs, key) => jobs.stats(key)),
  }),
  defineMethod({
    name: "circle_jobs",
    summary: "A page of a circle's jobs, newest first.",
    params: byName.extend({
      status: z.enum(JOB_STATUSES).optional(),
      cursor: z.string().optional(),
      limit: z.int().optional(),
      preview: z.boolean().optional().describe("Adds the start of each script, as script_preview."),
    }),
    result: z.object({ jobs: z.array(jobSummary), next_cursor: z.string().optional() }),
    errors: [notFound],
    handler: ({ name, ...page }, context: ControlContext) =>
      withJobs(circleNamed(context, name), (jobs, key) => jobs.list(key, page)),
  }),
  defineMethod({
    name: "circle_job",
    summary: "One job with its script, output, error and printed lines.",
    params: byJob,
    result: jobSummary
      .extend({
        script: z.string(),
        output: z.string().optional(),
        error: z.string().optional(),
        logs: z.array(z.string()),
      })
      .meta(AND_MORE),
    errors: [notFound],
    handler: (params, context: ControlContext) => withJob(params, context, (job) => job),
  }),
  defineMethod({
    name: "circle_stop_job",
    summary: "Ends a queued or running job as Cancelled. False if it had already ended.",
    params: byJob,
    result: z.boolean(),
    errors: [notFound],
    handler: (params, context: ControlContext) => withJob(params, context, ({ id }, jobs) => jobs.stop(id)),
  }),
  defineMethod({
    name: "circle_retry_job",
    summary: "Queues an ended job again.",
    params: byJob,
    result: z.null(),
    errors: [notFound],
    handler: (params, context: ControlContext) => nullAfter(withJob(params, context, ({ id }, jobs) => jobs.retry(id))),
  }),
  defineMethod({
    name: "circle_play",
    summary: "Runs a script in a circle as its owner. A script that fails is a result too.",
    params: byName.extend({ script: z.string(), timeout: z.number().positive().optional() }),
    result: z.object({
      job_id: z.string(),
      logs: z.array(z.string()),
      output: z.string().optional(),
      error: z
        .object({ kind: z.string(), message: z.string(), line: z.int().optional(), position: z.int().optional() })
        .optional(),
    }),
    errors: [notFound, down],
    handler: ({ name, script, timeout }, context: ControlContext) => {
      const circle = runningCircleNamed(context, name);
      const job = { ...launcherJob(circle.plan), submitted_by: undefined, script, timeout };
      return withJobs(circle, async (jobs) => {
        try {
          const signed = { ...job, ...(await ownSignature(circle.plan, job)) };
          const { job_id, logs, output } = await jobs.run(signed);
          return { job_id, logs, output };
        } catch (error) {
          if (!(error instanceof JobFailedError)) throw error;
          const { job_id, logs, kind, message, line, position } = error;
          return { job_id, logs, error: { kind, message, line, position } };
        }
      });
    },
  }),
];

const withJob = <Result>(
  { name, job_id: id }: z.output<typeof byJob>,
  context: ControlContext,
  use: (job: JobRecord, jobs: Jobs) => Result | Promise<Result>,
): Promise<Result> =>
  withJobs(circleNamed(context, name), async (jobs, key) => {
    const job = await jobs.get(id);
    if (job.worker_id !== key) throw new JobNotFoundError(id);
    return use(job, jobs);
  });

const withJobs = async <Result>(
  { plan }: Circle,
  use: (jobs: Jobs, publicKey: string) => Promise<Result>,
): Promise<Result> => {
  try {
    return await use(await plan.site.redis.jobs(plan.redisUrl), plan.keys.publicKey);
  } catch (error) {
    throw error instanceof JobNotFoundError ? new InputError(error.message) : error;
  }
};
