import { boundedMap } from "../../pool/bounded-map.js";
import { RPC_CODE, RpcError } from "../../rpc/errors.js";
import type { PortLimits } from "../limits.js";

const ADDRESSES_REMEMBERED = 10_000;

/** A leaky bucket of failed sign-ins for each address. Counting by claimed key would let anyone lock a member out. */
export class Failures {
  /** When each address's bucket will be empty again. */
  readonly #emptyAt = boundedMap<number>(ADDRESSES_REMEMBERED);
  readonly #msEach: number;
  readonly #burst: number;

  constructor({ failureBurst, failuresPerSecond }: PortLimits) {
    this.#msEach = 1000 / failuresPerSecond;
    this.#burst = failureBurst;
  }

  record(address: string): void {
    this.#emptyAt.set(address, Math.max(this.#emptyAt.get(address) ?? 0, Date.now()) + this.#msEach);
  }

  requireRoom(address: string): void {
    const recent = ((this.#emptyAt.get(address) ?? 0) - Date.now()) / this.#msEach;
    if (recent <= this.#burst - 1) return;
    const message = "Too many failed sign-ins from this address. Try again in a moment.";
    throw new RpcError(RPC_CODE.queueFull, message, { scope: "caller" });
  }
}
