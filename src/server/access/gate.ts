import { setImmediate as nextTurn } from "node:timers/promises";
import { isSameSecret } from "../../identity/same-secret.js";
import { signerOfMessage } from "../../identity/sign-in.js";
import { RPC_CODE, RpcError } from "../../rpc/errors.js";
import type { PortLimits } from "../limits.js";
import type { CallContext } from "../port.js";
import { ADMIN, type Caller, type CircleKeys, callerWithKey } from "./caller.js";
import { Failures } from "./failures.js";
import { Challenges, isOpen, issueNonce, type Nonce } from "./nonces.js";
import { Sessions } from "./sessions.js";
import { Turns } from "./turns.js";

/** Turns proofs into callers: a signed nonce, a bearer key or the admin secret. */
export class Gate {
  readonly sessions: Sessions;
  readonly turns: Turns;
  readonly #challenges: Challenges;
  readonly #failures: Failures;

  constructor(circle: CircleKeys, limits: PortLimits) {
    this.sessions = new Sessions(limits);
    this.turns = new Turns(limits.signatureChecksWaiting);
    this.#challenges = new Challenges(circle, limits);
    this.#failures = new Failures(limits);
  }

  nonceFor(context: CallContext, publicKey: string): Nonce {
    if (context.transport === "http") return this.#challenges.issue(publicKey);
    context.nonce = issueNonce(context.port.keys.publicKey, publicKey, context.port.limits);
    return context.nonce;
  }

  signIn(context: CallContext, publicKey: string, signature: string): Promise<Caller> {
    const { port, address, transport } = context;
    const nonces = this.#takeNonces(context, publicKey);
    return this.turns.take(async () => {
      if (context.signal.aborted) throw new RpcError(RPC_CODE.unavailable, "The connection has closed.");
      this.#failures.requireRoom(address);
      if (!nonces.some(isOpen)) {
        throw this.#refuse(
          context,
          "No nonce is open for this key: it was used, has expired or was never fetched.",
          publicKey,
        );
      }
      if (!(await spendSigned(nonces, signature))) {
        throw this.#refuse(
          context,
          "The signature is not this key's personal-message signature of the nonce.",
          publicKey,
        );
      }
      const caller = callerWithKey(port, publicKey);
      if (!caller)
        throw this.#refuse(context, "This key is not a member of the circle.", publicKey, RPC_CODE.notPermitted);
      // Every command that names a circle signs in as its owner, which would flood the launcher's terminal.
      port.logger[caller.isOwner ? "debug" : "info"]({ public_key: publicKey, address, transport }, "signed in");
      return caller;
    });
  }

  admin(context: CallContext, secret: string): Caller {
    this.#failures.requireRoom(context.address);
    if (isSameSecret(secret, context.port.adminSecret)) return ADMIN;
    throw this.#refuse(context, "That is not the circle's admin secret.");
  }

  /** A WebSocket gets one try at its nonce. A challenge outlives wrong tries, which anyone can make. */
  #takeNonces(context: CallContext, publicKey: string): Nonce[] {
    if (context.transport === "http") return this.#challenges.openFor(publicKey);
    const { nonce } = context;
    context.nonce = undefined;
    return nonce?.publicKey === publicKey ? [nonce] : [];
  }

  #refuse(context: CallContext, reason: string, publicKey?: string, code: number = RPC_CODE.badCredentials): RpcError {
    const { port, address, transport } = context;
    this.#failures.record(address);
    context.failedSignIns++;
    port.logger.warn({ public_key: publicKey, address, transport, reason }, "sign-in refused");
    return new RpcError(code, reason);
  }
}

const spendSigned = async (nonces: Nonce[], signature: string): Promise<boolean> => {
  for (const nonce of nonces) {
    if (isOpen(nonce) && signerOfMessage(nonce.text, signature) === nonce.publicKey) {
      nonce.spent = true;
      return true;
    }
    await nextTurn();
  }
  return false;
};
