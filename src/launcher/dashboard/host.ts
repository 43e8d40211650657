import type { Address, Dashboard } from "../../dashboard/server.js";
import type { Launcher } from "../launcher.js";
import type { History } from "./history.js";

interface Opened extends Dashboard {
  history: History;
}

/** A launcher's dashboard, with the history behind its plots. Neither is loaded, nor costs anything, until it opens. */
export class DashboardHost {
  current: Opened | undefined;
  readonly #launcher: Launcher;

  constructor(launcher: Launcher) {
    this.#launcher = launcher;
  }

  /** An open dashboard that is not at this address closes once the new one listens. */
  async open({ host, port }: Address): Promise<Dashboard> {
    if (this.current?.address === `${host}:${port}`) return this.current;
    const launcher = this.#launcher;
    const [{ startDashboard }, { createControlService }, { History }] = await Promise.all([
      import("../../dashboard/server.js"),
      import("../control/service.js"),
      import("./history.js"),
    ]);
    const control = createControlService();
    const server = await startDashboard({ host, port }, (method, params) => control.call(method, params, { launcher }));
    const history = new History();
    const closed = new AbortController();
    closed.signal.addEventListener("abort", () => server.close());
    void history.record(() => launcher.fleet.circles, closed.signal);
    this.close();
    this.current = { ...server, history, close: () => closed.abort() };
    // The launcher's own call of `close` may have come while this one was loading.
    if (launcher.stopping.aborted) this.close();
    return server;
  }

  close(): void {
    this.current?.close();
    this.current = undefined;
  }
}
