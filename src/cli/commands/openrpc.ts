import type { Argv } from "yargs";
import { defineCommand } from "../command.js";

const PATH = { type: "string", demandOption: true, describe: "A JSON or YAML file, or a folder of them" } as const;
const SPEC = { type: "string", requiresArg: true, describe: "Which of a folder's documents" } as const;
const JSON_FLAG = { type: "boolean", describe: "Print JSON" } as const;

const reports = (): Promise<typeof import("../openrpc-reports.js")> => import("../openrpc-reports.js");

const documents = (yargs: Argv<object>): Argv<{ path: string; spec: string | undefined }> =>
  yargs.positional("path", PATH).option("spec", SPEC);

export const openrpc = defineCommand({
  command: "openrpc",
  describe: "List, check and render OpenRPC documents",
  builder: (yargs) =>
    yargs
      .command(
        "list <path>",
        "List a folder's documents, or a document's methods",
        (list) => documents(list).option("json", JSON_FLAG),
        async (args) => (await reports()).list(args),
      )
      .command(
        "show <path> <method>",
        "Show one method",
        (show) =>
          documents(show)
            .positional("method", { type: "string", demandOption: true, describe: "The method's name" })
            .option("json", JSON_FLAG),
        async (args) => (await reports()).show(args),
      )
      .command(
        "validate <path>",
        "Report faults and flaws, with their lines",
        (validate) =>
          documents(validate).option("fail-on-warnings", { type: "boolean", describe: "Treat warnings as faults" }),
        async (args) => (await reports()).validate(args),
      )
      .command("md <path>", "Print a document as Markdown shorthand", documents, async (args) =>
        (await reports()).markdown(args),
      )
      .command(
        "html <path>",
        "Print a document as one self-contained page",
        (html) =>
          documents(html).option("url", {
            type: "string",
            default: "http://127.0.0.1:8090",
            describe: "The circle that the page's curl lines call",
          }),
        async (args) => (await reports()).html(args),
      )
      .demandCommand(1, "Choose list, show, validate, md or html."),
  handler: () => {},
});
