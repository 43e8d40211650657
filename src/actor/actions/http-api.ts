import { apiFromValue } from "../../rpc/openrpc/read-document.js";
import type { ApiDocument } from "../../rpc/openrpc/types.js";

export interface HttpParams {
  url: string;
  body?: unknown;
  headers?: Record<string, string>;
  timeout: number;
  full: boolean;
}

const URL_PARAM = { name: "url", required: true, schema: { type: "string", maxLength: 8192 } } as const;
const OPTIONS = [
  { name: "headers", schema: { type: "object", additionalProperties: { type: "string" }, maxProperties: 100 } },
  { name: "timeout", schema: { type: "number", exclusiveMinimum: 0, maximum: 3600, default: 20 } },
  { name: "full", schema: { type: "boolean", default: false } },
] as const;

/** The built-in handler is described like any other, so that its arguments are converted and checked alike. */
export const httpApi = (): ApiDocument => {
  const methods = [
    { name: "get", params: [URL_PARAM, ...OPTIONS] },
    { name: "post", params: [URL_PARAM, { name: "body", schema: {} }, ...OPTIONS] },
  ];
  return apiFromValue({ methods }, "http").document;
};
