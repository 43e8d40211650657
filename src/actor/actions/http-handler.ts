import { messageOf } from "../../base/errors.js";
import { parseJson, type RhaiValue, toRhai } from "../../rhai/index.js";
import { apiFromValue } from "../../rpc/openrpc/read-document.js";
import type { Handler, Implementation } from "./handler.js";
import { type HttpParams, type HttpReply, request } from "./http-request.js";
import { answerOf } from "./value-answer.js";

const URL_PARAM = { name: "url", required: true, schema: { type: "string", maxLength: 8192 } } as const;
const OPTIONS = [
  { name: "headers", schema: { type: "object", additionalProperties: { type: "string" }, maxProperties: 100 } },
  { name: "timeout", schema: { type: "number", exclusiveMinimum: 0, maximum: 3600, default: 20 } },
  { name: "full", schema: { type: "boolean", default: false } },
] as const;

/** The built-in handler is described like any other, so that its arguments are converted and checked alike. */
export const httpHandler = (): Handler => {
  const methods = [
    { name: "get", params: [URL_PARAM, ...OPTIONS] },
    { name: "post", params: [URL_PARAM, { name: "body", schema: {} }, ...OPTIONS] },
  ];
  return { document: apiFromValue({ methods }, "http").document, call };
};

const call: Implementation = async (method, checked, run) => {
  const params = checked as unknown as HttpParams;
  const reply = await request(method.name.toUpperCase(), params, run.settings.allow_http, run.signal);
  const { status, headers, text } = reply;
  if (params.full) return answerOf(toRhai({ status, headers, body: bodyOf(reply) }));
  if (status < 200 || status > 299) throw new Error(`The server answered ${status}. ${text.slice(0, 200)}`.trim());
  return answerOf(bodyOf(reply));
};

/** JSON becomes maps and arrays, ready for the next step of a workflow. Anything else is text. */
const bodyOf = ({ headers, text }: HttpReply): RhaiValue => {
  if (!/^[^;]*[/+]json\s*(?:;|$)/i.test(headers["content-type"] ?? "")) return toRhai(text);
  try {
    return text.trim() === "" ? null : parseJson(text);
  } catch (error) {
    throw new Error(`The response is marked as JSON, but cannot be read as that. ${messageOf(error)}`);
  }
};
