import type { CommandModule } from "yargs";
import { down } from "./down.js";
import { exec } from "./exec.js";
import { logs } from "./logs.js";
import { openrpc } from "./openrpc.js";
import { reload } from "./reload.js";
import { reset } from "./reset.js";
import { restart } from "./restart.js";
import { scale } from "./scale.js";
import { start } from "./start.js";
import { status } from "./status.js";
import { stop } from "./stop.js";
import { up } from "./up.js";

/** In the order that `--help` lists them. */
export const commands = (): CommandModule[] => [
  up,
  status,
  logs,
  start,
  stop,
  restart,
  scale,
  reload,
  down,
  exec,
  reset,
  openrpc,
];
