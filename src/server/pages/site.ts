import type { ApiDocument } from "../../rpc/openrpc/types.js";

/** The API that every circle has. Its methods have no REST form. */
export const BUILT_IN = "circle";

export interface ServedApi {
  name: string;
  document: ApiDocument;
}

/** What the pages say of the port that serves them. */
export interface Site {
  /** As the visitor reached it, such as `http://127.0.0.1:8090`. */
  origin: string;
  needsSignIn: boolean;
  apis: ServedApi[];
  /** Absent for a page that is saved as a file. */
  circle?: { name: string; publicKey: string; state: string };
}

export const endpointOf = ({ origin }: Site, { name }: ServedApi): string =>
  `${origin}/api/${encodeURIComponent(name)}`;

export const socketUrlOf = ({ origin }: Site): string => origin.replace(/^http/, "ws");
