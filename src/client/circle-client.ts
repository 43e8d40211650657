import { InputError } from "../base/errors.js";
import type { JobDocument } from "../identity/job-signatures.js";
import { type KeyPair, keyPairFromSecret, normalizePublicKey } from "../identity/keys.js";
import { circleOfNonce, signMessage } from "../identity/sign-in.js";
import type { RpcParams } from "../rpc/message.js";
import { type Link, openLink, type TlsOptions } from "./link.js";

export interface CircleClientOptions {
  /** The key to sign in with. Without one the client stays anonymous. */
  secretKey?: string;
  /** The circle's public key. With it, or with a URL that ends in it, no other circle's nonce is signed. */
  circle?: string;
  /** For `wss://`, as in `node:tls`. */
  tls?: TlsOptions;
}

export interface PlayOptions {
  /** Seconds for which the script may run. */
  timeout?: number;
  /** What the script sees as the constant `input`. A bigint is an integer. */
  input?: unknown;
}

export interface PlayResult {
  /** The script's final value as Rhai displays it. */
  output: string;
  value: unknown;
  /** The JSON text of `value`, if it has integers that a JavaScript number may not hold exactly. */
  value_json?: string;
  /** The lines that the script printed. */
  logs: string[];
  job_id: string;
}

export interface WhoAmI {
  authenticated: boolean;
  public_key: string | null;
  circle: string;
  circle_name: string;
}

/** One WebSocket to a circle's port. Calls can overlap, and one that the port refuses rejects with an `RpcError`. */
export class CircleClient {
  readonly #link: Link;

  private constructor(link: Link) {
    this.#link = link;
  }

  /** Connects, and signs in if given a key. */
  static async connect(url: string, options: CircleClientOptions = {}): Promise<CircleClient> {
    const keys = options.secretKey === undefined ? undefined : keyPairFromSecret(options.secretKey);
    const circle = expectedCircle(url, options.circle);
    const client = new CircleClient(await openLink(url, options.tls));
    try {
      if (keys) await client.#signIn(keys, circle);
    } catch (error) {
      await client.close();
      throw error;
    }
    return client;
  }

  /** Runs a script and waits for its result. */
  play(script: string, { timeout, input }: PlayOptions = {}): Promise<PlayResult> {
    return this.call("play", { script, timeout, input });
  }

  /** As `play`, for a job with more fields or with signatures. */
  runJob(job: JobDocument): Promise<PlayResult> {
    return this.call("run_job", { job });
  }

  whoami(): Promise<WhoAmI> {
    return this.call("whoami");
  }

  /** Calls any method of the port. */
  call<Result = unknown>(method: string, params?: RpcParams): Promise<Result> {
    return this.#link.caller.call(method, params);
  }

  /** Calls in flight reject, and their jobs go on. */
  close(): Promise<void> {
    return this.#link.close();
  }

  async #signIn({ publicKey, secretKey }: KeyPair, expected: string | undefined): Promise<void> {
    const { nonce } = await this.call<{ nonce: string }>("fetch_nonce", { pubkey: publicKey });
    // Signing whatever a server sends would let it use the key elsewhere.
    const circle = circleOfNonce(nonce);
    if (!circle) throw new Error("The server asked for a signature of something that is not a circle's nonce.");
    if (expected && circle !== expected)
      throw new Error(`The server's nonce is for circle ${circle}, not ${expected}.`);
    await this.call("authenticate", { pubkey: publicKey, signature: await signMessage(nonce, secretKey) });
  }
}

const expectedCircle = (url: string, circle: string | undefined): string | undefined => {
  const publicKey = normalizePublicKey(circle ?? /\/(\w+)\/?$/.exec(url)?.[1] ?? "");
  if (circle !== undefined && !publicKey) throw new InputError('"circle" must be a secp256k1 public key in hex.');
  return publicKey;
};
