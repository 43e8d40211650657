import type { Argv } from "yargs";
import { defineCommand } from "../command.js";
import { optionsWithEnvironment } from "../environment.js";
import { count } from "../numbers.js";
import { whereabouts } from "../running.js";
import { KEY_FILE_OPTION } from "../target.js";
import type { Venue } from "../workflows/venue.js";

const FILE = { type: "string", demandOption: true, describe: "A YAML or JSON file" } as const;
const DETACH = { type: "boolean", describe: "Print the workflow's id, and do not wait" } as const;

const venue = (yargs: Argv<object>): Argv<Venue & { json?: boolean }> =>
  optionsWithEnvironment(whereabouts(yargs), {
    ...KEY_FILE_OPTION,
    circle: { type: "string", requiresArg: true, describe: "The name or URL of a circle, or a coordinator's URL" },
  }).option("json", { type: "boolean", describe: "Print JSON" }) as never;

const byId = (yargs: Argv<object>): Argv<Venue & { json?: boolean; id: string }> =>
  venue(yargs).positional("id", { type: "string", demandOption: true, describe: "The workflow's id" });

const actions = (): Promise<typeof import("../workflows/actions.js")> => import("../workflows/actions.js");
const starts = (): Promise<typeof import("../workflows/start.js")> => import("../workflows/start.js");

export const workflow = defineCommand({
  command: "workflow",
  describe: "Run, check and follow workflows",
  builder: (yargs) =>
    yargs
      .command(
        "run <file>",
        "Run a workflow, and show its steps as they go",
        (run) =>
          venue(run)
            .positional("file", FILE)
            .option("input", {
              alias: "i",
              type: "string",
              array: true,
              nargs: 1,
              describe: "NAME=VALUE. The value is JSON, or else text. Repeat it",
            })
            .option("detach", DETACH),
        async (args) => (await starts()).run(args),
      )
      .command(
        "validate <file>",
        "Check a workflow without running it",
        (validate) => whereabouts(validate).positional("file", FILE),
        async (args) => (await starts()).validate(args),
      )
      .command("status <id>", "Show a workflow's steps", byId, async (args) => (await actions()).status(args))
      .command(
        ["list", "ls"],
        "List workflows, newest first",
        (list) =>
          venue(list).option("limit", {
            alias: "n",
            type: "number",
            default: 50,
            coerce: count("limit", 1000),
            describe: "How many",
          }),
        async (args) => (await actions()).list(args),
      )
      .command(
        "logs <id>",
        "Print what has happened in a workflow",
        (logs) => byId(logs).option("follow", { alias: "f", type: "boolean", describe: "Go on until it ends" }),
        async (args) => (await actions()).logs(args),
      )
      .command("cancel <id>", "Stop a workflow", byId, async (args) => (await actions()).cancel(args))
      .command(
        "resume <id>",
        "Run again the steps that did not complete",
        (resume) => byId(resume).option("detach", DETACH),
        async (args) => (await actions()).resume(args),
      )
      .recommendCommands()
      .demandCommand(1, "Say what to do: run, validate, status, list, logs, cancel or resume."),
  handler: () => {},
});
