import * as z from "zod";
import { didYouMean } from "../../base/suggest.js";
import { MAX_SIGNATURES } from "../../identity/job-signatures.js";

const MAX_DEPENDENCIES = 1000;

export const timeoutParam = z.number().min(0).describe("Seconds for which the script may run. Default: the circle's.");

const fields = {
  id: z.string().nullish().describe("Default: a new UUID. Submitting an id twice makes one job."),
  payload: z.string().nullish().describe("The script."),
  script: z.string().nullish().describe("Another name for payload."),
  runner: z.string().nullish().describe("This circle's public key or name."),
  worker_id: z.string().nullish().describe("Another name for runner."),
  caller_id: z.string().nullish().describe("A label, or the key of the signed-in caller or of a signatory."),
  context_id: z.string().nullish().describe("Which of the circle's stores the job uses. Default: the circle's key."),
  executor: z.string().nullish().describe('"rhai" or "hero".'),
  timeout: timeoutParam.nullish(),
  retries: z.int().min(0).nullish(),
  concurrent: z.boolean().nullish(),
  env_vars: z.record(z.string(), z.string()).nullish(),
  input: z.unknown().optional().describe("What the script sees as the constant `input`."),
  dependencies: z.array(z.string()).max(MAX_DEPENDENCIES).nullish().describe("Your jobs that must finish first."),
  priority: z.enum(["high", "normal", "low"]).nullish(),
  cost: z.number().nullish(),
  deadline: z.string().nullish().describe("The ISO 8601 time after which the job is not started."),
  session: z.string().nullish(),
  created_at: z.string().nullish(),
  updated_at: z.string().nullish(),
  signatures: z
    .array(z.object({ public_key: z.string(), signature: z.string() }))
    .max(MAX_SIGNATURES)
    .nullish(),
};

/** Nothing here converts a value or drops a field, because signatures cover the job as it was sent. */
export const jobParam = z
  .looseObject(fields)
  .superRefine((job, context) => {
    const scripts = new Set([job.payload, job.script].filter((script) => typeof script === "string"));
    if (scripts.size !== 1) context.addIssue('needs one script, as "payload" or "script"');
    for (const key of Object.keys(job).filter((name) => !Object.hasOwn(fields, name))) {
      const hint = didYouMean(key, Object.keys(fields));
      if (hint) context.addIssue(`has no field ${JSON.stringify(key)}.${hint}`);
    }
  })
  .describe("A job. Only its script is required, unless it is signed.");

export type SubmittedJob = z.output<typeof jobParam>;
