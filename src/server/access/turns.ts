import { setImmediate as nextTurn } from "node:timers/promises";
import { RPC_CODE, RpcError } from "../../rpc/errors.js";

/** Runs slow checks one at a time with a turn of the event loop between, so that a crowd cannot stall the process. */
export class Turns {
  readonly #maxWaiting: number;
  #waiting = 0;
  #last: Promise<unknown> = Promise.resolve();

  constructor(maxWaiting: number) {
    this.#maxWaiting = maxWaiting;
  }

  async take<Result>(work: () => Result): Promise<Awaited<Result>> {
    if (this.#waiting >= this.#maxWaiting) {
      throw new RpcError(RPC_CODE.queueFull, "Too many signatures are waiting to be checked.", { scope: "circle" });
    }
    this.#waiting++;
    const result = this.#last.then(() => nextTurn()).then(work);
    this.#last = result.catch(() => {}).then(() => this.#waiting--);
    return await result;
  }
}
