import { existsSync } from "node:fs";
import type { CommandModule } from "yargs";
import { InputError } from "../base/errors.js";
import { didYouMean } from "../base/suggest.js";

export const BUILT_IN = { completion: "completion", help: "help" };

/** The default command takes a config's path, so yargs would read a mistyped command as a missing file. */
export const refuseUnknownCommand = ([word = ""]: string[], commands: CommandModule[]): void => {
  const usages = commands.flatMap(({ command, aliases }) => [command ?? [], aliases ?? []].flat());
  const names = [...usages.map((usage) => usage.replace(/ .*/, "")), ...Object.values(BUILT_IN)];
  if (!/^\p{L}[\p{L}-]*$/u.test(word) || names.includes(word) || existsSync(word)) return;
  throw new InputError(
    `There is no command or config named "${word}".${didYouMean(word, names)}\nSee "launcher --help".`,
  );
};
