import type { CommandModule } from "yargs";

/** In the order that `--help` lists them. */
export const commands = (): CommandModule[] => [];
