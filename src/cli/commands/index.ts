import type { CommandModule } from "yargs";
import { batch } from "./batch.js";
import { check } from "./check.js";
import { coordinator } from "./coordinator.js";
import { doctor } from "./doctor.js";
import { down } from "./down.js";
import { evaluate } from "./eval.js";
import { exec } from "./exec.js";
import { init } from "./init.js";
import { jobs } from "./jobs.js";
import { keygen } from "./keygen.js";
import { logs } from "./logs.js";
import { openrpc } from "./openrpc.js";
import { play } from "./play.js";
import { reload } from "./reload.js";
import { repl } from "./repl.js";
import { reset } from "./reset.js";
import { restart } from "./restart.js";
import { scale } from "./scale.js";
import { session } from "./session.js";
import { sign } from "./sign.js";
import { start } from "./start.js";
import { status } from "./status.js";
import { stop } from "./stop.js";
import { submit } from "./submit.js";
import { up } from "./up.js";
import { workflow } from "./workflow.js";

/** In the order that `--help` lists them. */
export const commands = (): CommandModule[] => [
  up,
  init,
  check,
  doctor,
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
  play,
  repl,
  jobs,
  batch,
  workflow,
  coordinator,
  session,
  keygen,
  sign,
  submit,
  evaluate,
  openrpc,
];
