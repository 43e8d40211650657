import { packagePath } from "../../src/base/package-path.js";

/** The example handler, as an entry of a circle's `handlers`. */
export const CALENDAR = {
  spec: packagePath("scripts/calendar.openrpc.json"),
  source: packagePath("scripts/calendar.rhai"),
};
