import { once } from "node:events";
import type { Writable } from "node:stream";
import type { ConnectionOptions } from "node:tls";
import type { WebSocket } from "ws";
import { errnoOf, InputError, messageOf } from "../base/errors.js";
import { RpcCaller } from "../rpc/caller.js";
import { RPC_CODE, RpcError } from "../rpc/errors.js";
import { writeTogether } from "./write-together.js";

const HANDSHAKE_TIMEOUT_MS = 30_000;
const CLOSE_TIMEOUT_MS = 1000;
const KEEP_ALIVE_MS = 30_000;
const MAX_REPLY_BYTES = 500 * 1024 * 1024;
/** The close codes that come without a reason. */
const CLOSE_CAUSES: Readonly<Record<number, string>> = {
  1006: "the other side went away",
  1009: "a message was larger than the port allows",
};

export type TlsOptions = Pick<
  ConnectionOptions,
  "ca" | "servername" | "checkServerIdentity" | "allowPartialTrustChain"
>;

export interface Link {
  caller: RpcCaller;
  close(): Promise<void>;
}

export const isCircleUrl = (text: string): boolean => /^(?:ws|http)s?:\/\//i.test(text);

/** JSON-RPC over a WebSocket. When it closes, calls reject as unavailable. */
export const openLink = async (url: string, tls: TlsOptions = {}): Promise<Link> => {
  if (!isCircleUrl(url) || !URL.canParse(url)) {
    throw new InputError(`${JSON.stringify(url)} is not a circle's URL, such as ws://127.0.0.1:8090.`);
  }
  const { WebSocket } = await import("ws");
  const limits = {
    handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
    closeTimeout: CLOSE_TIMEOUT_MS,
    maxPayload: MAX_REPLY_BYTES,
  };
  const webSocket = new WebSocket(url, { ...(tls as object), ...limits, perMessageDeflate: false });
  let socket: Writable;
  webSocket.once("upgrade", (response) => {
    socket = response.socket.setKeepAlive(true, KEEP_ALIVE_MS);
  });
  const caller = new RpcCaller((text) => {
    writeTogether(socket);
    webSocket.send(text);
  });
  const closed = forward(webSocket, caller);
  try {
    await once(webSocket, "open");
  } catch (error) {
    const cause = errnoOf(error) === "ECONNREFUSED" ? "nothing is listening there" : messageOf(error);
    throw new RpcError(RPC_CODE.unavailable, `Cannot connect to ${new URL(url).origin}: ${cause}.`);
  }
  const close = (): Promise<void> => {
    caller.close(new RpcError(RPC_CODE.unavailable, "The client is closed."));
    webSocket.close(1000);
    return closed;
  };
  return { caller, close };
};

/** Hands messages to the caller until the socket has closed. */
const forward = (webSocket: WebSocket, caller: RpcCaller): Promise<void> =>
  new Promise((resolve) => {
    const end = (cause: string): void =>
      caller.close(new RpcError(RPC_CODE.unavailable, `The connection to the circle closed: ${cause}.`));
    webSocket.on("message", (data) => caller.receive(data.toString()));
    webSocket.on("error", (error) => end(error.message));
    webSocket.once("close", (code, reason) => {
      end(CLOSE_CAUSES[code] ?? (reason.toString() || `code ${code}`));
      resolve();
    });
  });
