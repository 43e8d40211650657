/** What yargs gives a middleware beside the arguments, though its types leave that out. */
interface Parser {
  getOptions(): { array: string[] };
  parsed: { aliases: Record<string, string[]> };
}

/** Yargs makes a list of a repeated flag. The last one counts, unless the flag takes a list. */
export const keepLastOfRepeats = (argv: Record<string, unknown>, parser?: Parser): void => {
  const lists = parser?.getOptions().array.flatMap((flag) => [flag, ...(parser.parsed.aliases[flag] ?? [])]) ?? [];
  for (const [flag, value] of Object.entries(argv)) {
    if (Array.isArray(value) && !["_", "--", ...lists].includes(flag)) argv[flag] = value.at(-1);
  }
};
