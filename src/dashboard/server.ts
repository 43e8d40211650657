import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { InputError, messageOf } from "../base/errors.js";
import { isLoopback, withoutBrackets } from "../config/hosts.js";
import type { Invoke } from "../rpc/answer.js";
import { createApp } from "./app.js";

const MAX_CONNECTIONS = 256;

export interface Address {
  host: string;
  /** 0 picks a free one. */
  port: number;
}

export interface Dashboard {
  /** The host and port that it got. */
  address: string;
  /** The link to open, with the token in it. */
  url: string;
  close(): void;
}

/** Serves the page, and passes its calls to `control`. Each server has a token of its own. */
export const startDashboard = async ({ host, port }: Address, control: Invoke): Promise<Dashboard> => {
  if (!isLoopback(host)) {
    throw new InputError(`The dashboard listens only on loopback, such as 127.0.0.1, and not on ${host}.`);
  }
  const token = randomBytes(24).toString("base64url");
  const app = await createApp(token, control);
  const server = createServer(getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, withoutBrackets(host)), "listening").catch((error) => {
    const cause = error.code === "EADDRINUSE" ? "another program is using it" : messageOf(error);
    throw new Error(`The dashboard cannot listen on port ${port} of ${host}: ${cause}.`);
  });
  // A connection that cannot be accepted, for want of file descriptors, is no reason to end the launcher.
  server.on("error", () => {});

  const address = `${host}:${(server.address() as AddressInfo).port}`;
  return { address, url: `http://${address}/?token=${token}`, close: () => server.close().closeAllConnections() };
};
