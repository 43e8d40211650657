import type { IncomingMessage, Server } from "node:http";

/**
 * Serves a request that offered some other protocol, as Java's HTTP client offers HTTP/2. Node has let go of the socket
 * by now, so the request is put back without the offer, for it to read again.
 */
export const declineUpgrade = (server: Server, request: IncomingMessage, head: Buffer): void => {
  const { method, url, httpVersion, socket } = request;
  const { upgrade: _, ...headers } = request.headersDistinct;
  const lines = Object.entries(headers).flatMap(([name, values = []]) =>
    values.map((value) => `${name}: ${value}\r\n`),
  );
  socket.unshift(
    Buffer.concat([Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join("")}\r\n`, "latin1"), head]),
  );
  server.emit("encrypted" in socket ? "secureConnection" : "connection", socket);
};
