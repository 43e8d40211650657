import type { CommandModule } from "yargs";
import { requireCircle } from "../config/circle-name.js";
import type { ControlClient } from "../launcher/control/client.js";
import type { CircleStatus, LauncherStatus } from "../launcher/status.js";
import { defineCommand } from "./command.js";
import { EXIT } from "./exit-codes.js";
import { print } from "./output.js";
import { type Whereabouts, whereabouts, withLauncher } from "./running.js";

type Action = (launcher: ControlClient, circle: CircleStatus) => Promise<unknown>;

/** A command that does one thing to each circle that it is given. */
export const steeringCommand = (name: string, describe: string, act: Action): CommandModule =>
  defineCommand({
    command: `${name} <circles..>`,
    describe,
    builder: (yargs) =>
      whereabouts(yargs).positional("circles", { type: "string", array: true, demandOption: true, default: undefined }),
    handler: (argv) => steer(argv, argv.circles, act),
  });

/** Checks all the names before it acts on any, and then prints how those circles stand. */
export const steer = (where: Whereabouts, names: string[], act: Action): Promise<void> =>
  withLauncher(where, async (launcher) => {
    const chosen = async (): Promise<LauncherStatus["circles"]> => {
      const { circles } = await launcher.call<LauncherStatus>("launcher_status");
      return [...new Set(names.map((name) => requireCircle(circles, name)))];
    };
    await Promise.all((await chosen()).map((circle) => act(launcher, circle)));
    await printOutcomes(await chosen());
  });

/** A circle that has failed fails the command too. */
export const printOutcomes = async (circles: LauncherStatus["circles"]): Promise<void> => {
  const { renderOutcome } = await import("./view/circle-text.js");
  for (const circle of circles) print(renderOutcome(circle));
  if (circles.some(({ state }) => state === "failed")) process.exitCode = EXIT.failure;
};
