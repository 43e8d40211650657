import yargs from "yargs";
import { InputError, messageOf } from "../base/errors.js";
import { printable } from "../base/printable.js";
import { packageVersion } from "../base/version.js";
import { BUILT_IN, findCommand, usageError } from "./command-word.js";
import { commands } from "./commands/index.js";
import { completeCircle, completeWord } from "./completion.js";
import { EXIT } from "./exit-codes.js";
import { ignoreClosedOutput, tellError } from "./output.js";
import { keepLastOfRepeats } from "./repeated-flags.js";

/** The `launcher` command. A handler reports failure by throwing, or by setting `process.exitCode`. */
export const main = async (args: string[]): Promise<void> => {
  ignoreClosedOutput();
  try {
    if (await completeCircle(args)) return;
    const line = findCommand(args, commands());
    await yargs(line.args)
      .scriptName("launcher")
      .middleware(keepLastOfRepeats, true)
      .command(commands())
      .completion(BUILT_IN.completion, "Print the script for completion in bash or zsh", completeWord)
      // Finding package.json takes a twentieth of a short command's time.
      .version(args.includes("--version") ? packageVersion() : "")
      .alias("help", "h")
      .strict()
      .locale("en")
      .wrap(Math.min(process.stdout.columns ?? 100, 120))
      .fail((message, error) => {
        throw error && error.name !== "YError" ? error : usageError(message, line);
      })
      .parseAsync();
  } catch (error) {
    tellError(printable(messageOf(error)));
    process.exitCode = error instanceof InputError ? EXIT.usage : EXIT.failure;
  }
};
