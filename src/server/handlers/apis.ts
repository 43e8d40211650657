import { messageOf } from "../../base/errors.js";
import { didYouMean } from "../../base/suggest.js";
import { RPC_CODE, RpcError } from "../../rpc/errors.js";
import { apiFromValue, loadApi } from "../../rpc/openrpc/read-document.js";
import type { ApiDocument } from "../../rpc/openrpc/types.js";
import type { ApiValidator } from "../../rpc/openrpc/validator.js";
import type { Turns } from "../access/turns.js";
import type { Port } from "../port.js";

/** The API that every circle has. Its methods have no REST form. */
export const BUILT_IN = "circle";

export interface ServedApi {
  name: string;
  document: ApiDocument;
  /** Made at the first call, since pages do not need it. */
  validator?: ApiValidator;
  /** For checks that can be slow. The limit on calls in flight bounds how many wait. */
  turns?: Turns;
}

/** The documents of a port's APIs, each read at its first use. */
export class Apis {
  readonly #loaded = new Map<string, ServedApi>();

  constructor(private readonly port: Port) {}

  get names(): string[] {
    return [BUILT_IN, ...Object.keys(this.port.circle.handlers)];
  }

  get(name = ""): ServedApi {
    if (!this.names.includes(name)) {
      const message = `There is no handler ${JSON.stringify(name.slice(0, 100))}.${didYouMean(name, this.names)}`;
      throw new RpcError(RPC_CODE.notFound, message);
    }
    const api = this.#loaded.get(name) ?? { name, document: this.#load(name) };
    this.#loaded.set(name, api);
    return api;
  }

  #load(name: string): ApiDocument {
    const { circle, service, logger } = this.port;
    const handler = circle.handlers[name];
    try {
      return (handler ? loadApi(handler.spec) : apiFromValue(service.discover(), name)).document;
    } catch (error) {
      // The cause names files, and strangers can read pages.
      logger.error({ handler: name, reason: messageOf(error) }, "could not load a handler's document");
      throw new RpcError(
        RPC_CODE.unavailable,
        `The document of "${name}" cannot be loaded. The circle's log says why.`,
      );
    }
  }
}
