import type { Arguments } from "yargs";
import { type Whereabouts, withLauncher } from "./running.js";

const TAKE_A_CIRCLE = ["start", "stop", "restart", "scale", "logs", "play", "repl", "jobs", "batch"];

/** Offers the running circles' names where one belongs, and else what yargs knows: commands and flags. */
export const complete = async (
  current: string,
  argv: Arguments<Whereabouts>,
  offerDefaults: () => void,
  offer: (words: string[]) => void,
): Promise<void> => {
  const [, command, ...rest] = argv._.map(String);
  if (!TAKE_A_CIRCLE.includes(command ?? "") || rest.length === 0 || current.startsWith("-")) return offerDefaults();
  const circles = await withLauncher(argv, (launcher) => launcher.call<object>("service_list")).catch(() => ({}));
  // The shell expands what we offer, so a name that is more than plain words is left for the user to type.
  offer(Object.keys(circles).filter((name) => /^[\p{L}\p{N} ._-]+$/u.test(name)));
};
