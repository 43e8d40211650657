import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { onTestFinished } from "vitest";
import { CircleClient } from "../../src/client/circle-client.js";
import type { KeyPair } from "../../src/identity/keys.js";

/** A client that is closed when the running test ends. */
export const connectAs = async (url: string, keys?: Pick<KeyPair, "secretKey">) => {
  const client = await CircleClient.connect(url, { secretKey: keys?.secretKey });
  onTestFinished(() => client.close());
  return client;
};

interface HttpOptions {
  method?: string;
  body?: unknown;
  key?: string;
  headers?: Record<string, string>;
}

/** By node:http, which unlike fetch lets a test set `Host` and sends the path as it is written. */
export const http = async (url: string, path: string, { method, body, key, headers }: HttpOptions = {}) => {
  const request = httpRequest(url.replace(/^ws/, "http"), {
    path: new URL(url).pathname.replace(/\/$/, "") + path,
    method: method ?? (body === undefined ? "GET" : "POST"),
    headers: { ...(key && { authorization: `Bearer ${key}` }), ...headers },
  });
  request.end(typeof body === "object" ? JSON.stringify(body) : body);
  const [response] = await once(request, "response");
  const text = Buffer.concat(await response.toArray()).toString();
  const isJson = response.headers["content-type"]?.includes("json");
  return { status: response.statusCode, headers: response.headers, text, json: isJson ? JSON.parse(text) : undefined };
};

export const rpc = (method: string, params?: object) => ({ jsonrpc: "2.0", id: 1, method, params });
