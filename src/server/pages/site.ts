import type { ServedApi } from "../handlers/apis.js";

/** What the pages say of the port that serves them. */
export interface Site {
  /** As the visitor reached it, such as `http://127.0.0.1:8090`. */
  origin: string;
  needsSignIn: boolean;
  /** Absent for a page that is saved as a file. */
  circle?: { name: string; publicKey: string; state: string; apis: string[]; runsScripts: boolean };
}

export const endpointOf = ({ origin }: Site, { name }: ServedApi): string =>
  `${origin}/api/${encodeURIComponent(name)}`;

export const socketUrlOf = ({ origin }: Site): string => origin.replace(/^http/, "ws");
