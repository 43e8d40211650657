import type { CommandModule } from "yargs";

/**
 * Declares a command, inferring its handler's arguments from its builder.
 * Every command's file loads for `--help`, so a handler gets anything heavy with `await import()`.
 */
export const defineCommand = <Arguments>(command: CommandModule<object, Arguments>): CommandModule =>
  command as CommandModule;
