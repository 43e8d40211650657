import { steeringCommand } from "../steering.js";

export const stop = steeringCommand("stop", "Drain and stop circles", async (launcher, { name, state }) => {
  if (state !== "stopped") await launcher.call("service_stop", { name });
});
