import * as z from "zod";
import { stringifyExact } from "../../base/exact-json.js";
import type { Coordinator } from "../../coordinator/coordinator.js";
import { KNOWN_ERRORS, RPC_CODE, RpcError } from "../../rpc/errors.js";
import { defineMethod } from "../../rpc/method.js";
import { invalidParams } from "../../rpc/params.js";
import { requireCaller } from "../access/caller.js";
import type { CallContext, PortMethod } from "../port.js";
import { submitterOf, viewerOf } from "./access.js";
import { manageMethods } from "./manage-methods.js";
import { EXAMPLE_SUMMARY } from "./schemas.js";

const { signInRequired, notPermitted, notFound, queueFull, unavailable } = KNOWN_ERRORS;
const anyObject = z.record(z.string(), z.unknown());

const submit = defineMethod({
  name: "submit_workflow",
  summary: "Validate a workflow and start it.",
  description: "Its steps run as you, so every circle that it names must admit you.",
  params: z.object({
    workflow: z.union([z.string(), anyObject]).describe("YAML or JSON text, or an object."),
    inputs: anyObject.nullish().describe("Values for the workflow's inputs."),
    inputs_json: z
      .string()
      .max(1024 * 1024)
      .optional()
      .describe("The same as JSON text, in which numbers stay exact."),
    file: z.string().min(1).max(4096).optional().describe("The workflow's path, for messages and relative paths."),
    files: z.record(z.string(), z.string()).optional().describe("The sub-workflows that steps name, by path."),
  }),
  result: z.object({ workflow_id: z.string() }),
  errors: [signInRequired, notPermitted, queueFull, unavailable],
  example: {
    params: { workflow: { name: "answer", steps: [{ id: "add", runner: "OurWorld", payload: "40 + 2" }] } },
    result: { workflow_id: EXAMPLE_SUMMARY.workflow_id },
  },
  guard: requireCaller,
  handler: async ({ inputs, ...submission }, context: CallContext) => {
    if (inputs && submission.inputs_json) throw invalidParams("give inputs or inputs_json, not both.");
    if (inputs) submission.inputs_json = stringifyExact(inputs);
    return { workflow_id: await (await coordinatorOf(context)).submit(submission, submitterOf(context)) };
  },
});

/** The same on a circle's port and on the standalone coordinator's. */
export const WORKFLOW_METHODS: readonly PortMethod[] = [
  submit,
  ...manageMethods<CallContext>({
    guard: requireCaller,
    errors: [signInRequired, notPermitted, notFound, unavailable],
    open: async (context) => ({
      coordinator: await coordinatorOf(context),
      viewer: viewerOf(context),
      caller: submitterOf(context),
    }),
    list: async (context, limit, cursor) => (await coordinatorOf(context)).list(viewerOf(context), limit, cursor),
  }),
];

const coordinatorOf = ({ port }: CallContext): Promise<Coordinator> =>
  port.coordinator?.() ?? Promise.reject(new RpcError(RPC_CODE.unavailable, "This port has no coordinator."));
