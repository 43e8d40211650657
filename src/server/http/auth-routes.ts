import { Hono } from "hono";
import * as z from "zod";
import { isRecord } from "../../base/data/data-text.js";
import { RPC_CODE, RpcError } from "../../rpc/errors.js";
import { readParams } from "../../rpc/params.js";
import { publicKeyParam } from "../methods/fields.js";
import type { PortEnv, PortRequest } from "./access.js";

const registration = z.object({ pubkey: publicKeyParam });

/** Signing in with plain JSON bodies, on the same methods as JSON-RPC. */
export const authRoutes = (): Hono<PortEnv> =>
  new Hono<PortEnv>()
    .post("/register", async (c) => {
      // Members come from the config, so there is nothing to store: this checks the key and gives its usual spelling.
      return c.json({ status: "ok", ...readParams(registration, await readBody(c)) });
    })
    .post("/authreq", async (c) => {
      const { nonce, expires_at } = await call(c, "fetch_nonce");
      return c.json({ challenge: nonce, expires_at });
    })
    .post("/auth", async (c) => {
      const { session_key, expires_at } = await call(c, "authenticate");
      return c.json({ session_key, expires_at }, 200, { "Cache-Control": "no-store" });
    });

const call = async (c: PortRequest, method: string): Promise<Record<string, unknown>> => {
  const { context } = c.var;
  const { traffic, service } = context.port;
  const params = await readBody(c);
  return (await traffic.admit(context, () => service.call(method, params, context))) as Record<string, unknown>;
};

const readBody = async (c: PortRequest): Promise<Record<string, unknown>> => {
  const body: unknown = await c.req.json().catch(() => undefined);
  if (isRecord(body)) return body;
  throw new RpcError(RPC_CODE.parseError, 'The body must be a JSON object, such as {"pubkey": "02…"}.');
};
