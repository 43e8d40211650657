import { InputError } from "../../base/errors.js";
import { defineCommand } from "../command.js";
import { whereabouts } from "../running.js";
import { steer } from "../steering.js";

export const scale = defineCommand({
  command: "scale <circle> <actors>",
  describe: "Set the number of a circle's actor processes",
  builder: (yargs) =>
    whereabouts(yargs)
      .positional("circle", { type: "string", demandOption: true, describe: "The circle's name" })
      .positional("actors", { type: "number", demandOption: true, describe: "How many, from 0" }),
  handler: async ({ circle, actors, ...where }) => {
    if (!Number.isInteger(actors)) throw new InputError("The number of actors must be a whole number.");
    await steer(where, [circle], (launcher, { name }) => launcher.call("circle_scale", { name, actors }));
  },
});
