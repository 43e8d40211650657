import type { IncomingMessage } from "node:http";
import { isLoopback } from "../../config/hosts.js";
import type { Port } from "../port.js";

/** Why a request may be from a web page that is not to reach this port, if it may. A refusal is logged. */
export const browserRefusal = (port: Port, request: IncomingMessage): string | undefined => {
  const { host, origin } = request.headers;
  const reason = hostRefusal(port, host) ?? originRefusal(port, request);
  if (reason) port.logger.warn({ host, origin, address: request.socket.remoteAddress, reason }, "request refused");
  return reason;
};

/** A page can point a name of its own at 127.0.0.1, and would then count as the port's own origin. */
const hostRefusal = ({ circle }: Port, host: string | undefined): string | undefined => {
  if (!isLoopback(circle.host) || host === undefined) return undefined;
  const name = host.replace(/:\d*$/, "").toLowerCase();
  if (isLoopback(name) || circle.allowed_origins.some((origin) => parseUrl(origin)?.hostname === name))
    return undefined;
  return "This port answers only to loopback names and the hosts in allowed_origins.";
};

const originRefusal = ({ circle }: Port, { headers, socket }: IncomingMessage): string | undefined => {
  const { origin, host } = headers;
  if (origin === undefined || circle.allowed_origins.some((allowed) => allowed === "*" || allowed === origin)) {
    return undefined;
  }
  const scheme = circle.tls ? "https" : "http";
  const ownHosts = [host];
  if (isLoopback(circle.host)) ownHosts.push(`localhost:${socket.localPort}`, `127.0.0.1:${socket.localPort}`);
  if (ownHosts.some((own) => origin === `${scheme}://${own}`)) return undefined;
  return "This origin is not in the circle's allowed_origins.";
};

/** Whether a program on this machine sent the request itself: not a web page, nor a proxy for someone else. */
export const isLocal = ({ socket, headers }: IncomingMessage): boolean =>
  isLoopback(socket.remoteAddress ?? "") &&
  !["origin", "forwarded", "x-forwarded-for", "x-real-ip"].some((name) => name in headers);

const parseUrl = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);
