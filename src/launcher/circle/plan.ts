import type { Logger } from "pino";
import type { CircleConfig } from "../../config/types.js";
import type { Site } from "../site.js";
import type { Credentials } from "../state/key-store.js";

/** All that one start of a circle works from. */
export interface Plan extends Credentials {
  config: CircleConfig;
  redisUrl: string;
  site: Site;
  /** Labels its lines with the circle. */
  logger: Logger;
}
