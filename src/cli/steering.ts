import type { CommandModule } from "yargs";
import { InputError } from "../base/errors.js";
import { findCircle, noSuchCircle } from "../config/circle-name.js";
import type { ControlClient } from "../launcher/control/client.js";
import type { CircleStatus, LauncherStatus } from "../launcher/status.js";
import { listed } from "../launcher/wording.js";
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
      whereabouts(yargs).positional("circles", {
        type: "string",
        array: true,
        demandOption: true,
        default: undefined,
        describe: "Their names",
      }),
    handler: (argv) => steer(argv, argv.circles, act),
  });

/** Checks all the names before it acts on any, and then prints how those circles stand. */
export const steer = (where: Whereabouts, names: string[], act: Action): Promise<void> =>
  withLauncher(where, async (launcher) => {
    const chosen = async (): Promise<LauncherStatus["circles"]> => {
      const { circles } = await launcher.call<LauncherStatus>("launcher_status");
      return [...new Set(names.map((name) => findCircle(circles, name) ?? refuse(circles, name)))];
    };
    await Promise.all((await chosen()).map((circle) => act(launcher, circle)));
    await printOutcomes(await chosen());
  });

const refuse = (circles: CircleStatus[], name: string): never => {
  const names = circles.map((circle) => JSON.stringify(circle.name));
  throw new InputError(`${noSuchCircle(circles, name)}\nThis launcher has ${listed(names, 10) || "none"}.`);
};

/** A circle that has failed fails the command too. */
export const printOutcomes = async (circles: LauncherStatus["circles"]): Promise<void> => {
  const { renderOutcome } = await import("./view/circle-text.js");
  for (const circle of circles) print(renderOutcome(circle));
  if (circles.some(({ state }) => state === "failed")) process.exitCode = EXIT.failure;
};
