import { steeringCommand } from "../steering.js";

export const start = steeringCommand("start", "Start circles that are stopped or have failed", (launcher, { name }) =>
  launcher.call("service_start", { name }),
);
