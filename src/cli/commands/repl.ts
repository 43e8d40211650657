import { defineCommand } from "../command.js";
import { seconds } from "../numbers.js";
import { target } from "../target.js";

export const repl = defineCommand({
  command: "repl <circle>",
  describe: "Run Rhai in a circle, line by line",
  builder: (yargs) =>
    target(yargs).option("timeout", { type: "number", coerce: seconds("timeout"), describe: "Seconds for each entry" }),
  handler: async (argv) => {
    const { withCircle } = await import("../connect.js");
    const { runRepl } = await import("../repl/repl.js");
    await withCircle(argv, (client) => runRepl(client, argv.timeout));
  },
});
