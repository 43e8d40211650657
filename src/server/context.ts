import { setMaxListeners } from "node:events";
import type { IncomingMessage } from "node:http";
import type { Writable } from "node:stream";
import { anonymousCaller } from "./access/caller.js";
import type { CallContext, Port } from "./port.js";

/** The context of a new connection or request, which lasts until `output` closes. */
export const openContext = (
  port: Port,
  transport: CallContext["transport"],
  request: IncomingMessage,
  output: Writable,
): CallContext => {
  const gone = new AbortController();
  setMaxListeners(0, gone.signal);
  output.once("close", () => gone.abort());
  return {
    port,
    transport,
    address: request.socket.remoteAddress ?? "unknown",
    signal: gone.signal,
    caller: anonymousCaller(port.circle),
    calls: 0,
    failedSignIns: 0,
  };
};
