import type { CommandModule } from "yargs";
import { openrpc } from "./openrpc.js";

/** In the order that `--help` lists them. */
export const commands = (): CommandModule[] => [openrpc];
