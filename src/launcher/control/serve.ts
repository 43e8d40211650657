import { join } from "node:path";
import type { RpcService } from "../../rpc/service.js";
import type { Launcher } from "../launcher.js";
import { CONTROL_SOCKET } from "../state/location.js";
import type { ControlContext } from "./context.js";
import { type SocketServer, serveLines } from "./socket-server.js";

/** Opens the control socket. Its methods load with the first message, which many launches never get. */
export const serveControl = (launcher: Launcher): Promise<SocketServer> => {
  let service: Promise<RpcService<ControlContext>> | undefined;
  return serveLines(join(launcher.state.shortPath, CONTROL_SOCKET), async (message, peer) => {
    service ??= import("./service.js").then(({ createControlService }) => createControlService());
    return (await service).handle(message, { launcher, peer });
  });
};
