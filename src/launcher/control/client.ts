import type { Socket } from "node:net";
import { join } from "node:path";
import { RpcCaller } from "../../rpc/caller.js";
import type { RpcParams } from "../../rpc/message.js";
import { CONTROL_SOCKET } from "../state/location.js";
import { connectIfListening } from "../state/sockets.js";

class LauncherGoneError extends Error {
  override readonly name = "LauncherGoneError";
  override readonly message = "The launcher has stopped.";
}

/** A connection to a running launcher's control socket. Close it, or it keeps the process alive. */
export class ControlClient {
  readonly closed: Promise<void>;
  readonly #socket: Socket;
  readonly #caller: RpcCaller;

  /** Gives nothing if no launcher is running on that state folder. */
  static async connect(stateDir: string): Promise<ControlClient | undefined> {
    const socket = await connectIfListening(join(stateDir, CONTROL_SOCKET));
    return socket && new ControlClient(stateDir, socket);
  }

  private constructor(
    readonly stateDir: string,
    socket: Socket,
  ) {
    this.#socket = socket;
    this.#caller = new RpcCaller((text) => socket.write(`${text}\n`));
    let pending = "";
    socket.setEncoding("utf8").on("data", (chunk: string) => {
      const lines = chunk.split("\n");
      lines[0] = pending + lines[0];
      pending = lines.pop() ?? "";
      for (const line of lines) this.#caller.receive(line);
    });
    this.closed = new Promise((resolve) => socket.once("close", () => resolve()));
    this.closed.then(() => this.#caller.close(new LauncherGoneError()));
  }

  call<Result = unknown>(method: string, params?: RpcParams): Promise<Result> {
    return this.#caller.call<Result>(method, params);
  }

  /** As `call`, giving nothing if the launcher stops before it answers. */
  callUnlessGone<Result = unknown>(method: string, params?: RpcParams): Promise<Result | undefined> {
    return this.call<Result>(method, params).catch((error) => {
      if (error instanceof LauncherGoneError) return undefined;
      throw error;
    });
  }

  close(): void {
    this.#socket.destroy();
  }
}
