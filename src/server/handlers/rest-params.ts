import { messageOf } from "../../base/errors.js";
import { RPC_CODE, RpcError } from "../../rpc/errors.js";
import type { RpcParams } from "../../rpc/message.js";
import { fromText } from "../../rpc/openrpc/from-text.js";
import type { ApiMethod, Schemas } from "../../rpc/openrpc/types.js";
import { invalidParams } from "../../rpc/params.js";
import type { PortRequest } from "../http/access.js";

export const paramsOfBody = async (c: PortRequest): Promise<RpcParams> => {
  if (new URL(c.req.url).search) throw invalidParams("a POST takes its params in the body, not in the query.");
  const body: unknown = (await c.req.text()).trim() === "" ? {} : await c.req.json().catch(() => undefined);
  if (typeof body === "object" && body !== null) return body as RpcParams;
  throw new RpcError(RPC_CODE.parseError, "The body must be a JSON object of params.");
};

/** Values are converted as in HeroScript, and a repeated key makes a list. */
export const paramsOfQuery = (c: PortRequest, { params }: ApiMethod, schemas: Schemas): RpcParams => {
  const query = new URL(c.req.url).searchParams;
  const convert = (name: string): unknown => {
    const schema = params.find((param) => param.name === name)?.schema ?? {};
    const items = query.getAll(name).map((text) => ({ text, quoted: false }));
    const [only] = items;
    if (only && items.length === 1) return fromText(only, schema, schemas);
    const list = fromText({ text: "", quoted: false, items }, schema, schemas);
    if (!Array.isArray(list)) throw new Error("is given twice");
    return list;
  };
  const entries = [...new Set(query.keys())].map((name) => {
    try {
      return [name, convert(name)];
    } catch (error) {
      throw invalidParams(`${name}: ${messageOf(error)}`);
    }
  });
  return Object.fromEntries(entries);
};
