import { steeringCommand } from "../steering.js";

export const restart = steeringCommand("restart", "Drain, stop and start circles", (launcher, { name }) =>
  launcher.call("circle_restart", { name }),
);
