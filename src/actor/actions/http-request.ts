import { messageOf } from "../../base/errors.js";
import { tryParseJson } from "../../base/json.js";

export const MAX_RESPONSE_BYTES = 8 * 1024 * 1024;
const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface HttpParams {
  url: string;
  body?: unknown;
  headers?: Record<string, string>;
  /** Seconds for the whole exchange, redirects and body included. */
  timeout: number;
  full: boolean;
}

export interface HttpReply {
  status: number;
  headers: Record<string, string>;
  text: string;
}

interface Hop {
  url: URL;
  method: string;
  headers: Headers;
  body?: string;
}

/** Sends a request and follows its redirects, each only to an allowed origin. Errors name no path or query. */
export const request = async (
  method: string,
  params: HttpParams,
  allowed: readonly string[],
  stop: AbortSignal,
): Promise<HttpReply> => {
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), params.timeout * 1000);
  const signal = AbortSignal.any([stop, late.signal]);
  let hop = firstHop(method, params);
  try {
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      requireAllowed(hop.url, allowed, redirects > 0);
      const { url, ...init } = hop;
      const response = await fetch(url, { ...init, redirect: "manual", signal });
      const location = REDIRECTS.includes(response.status) ? response.headers.get("location") : null;
      if (location === null) {
        return {
          status: response.status,
          headers: Object.fromEntries(response.headers),
          text: await readBody(response),
        };
      }
      await response.body?.cancel();
      hop = nextHop(hop, response.status, location);
    }
    throw new Error(`There were more than ${MAX_REDIRECTS} redirects.`);
  } catch (error) {
    if (late.signal.aborted) throw new Error(`${hop.url.origin} did not answer within ${params.timeout} s.`);
    const cause = error instanceof TypeError ? error.cause : undefined;
    throw cause ? new Error(`${hop.url.origin} could not be read: ${messageOf(cause) || "no connection"}.`) : error;
  } finally {
    clearTimeout(timer);
  }
};

const firstHop = (method: string, { url, body, headers: given }: HttpParams): Hop => {
  const headers = new Headers(given);
  const isJson = body !== undefined && (typeof body !== "string" || typeof tryParseJson(body) === "object");
  if (isJson && !headers.has("content-type")) headers.set("content-type", "application/json");
  return { url: parseUrl(url), method, headers, body: typeof body === "string" ? body : JSON.stringify(body) };
};

/** As browsers do, only 307 and 308 repeat a POST. Headers may hold secrets, so they stay with their origin. */
const nextHop = (hop: Hop, status: number, location: string): Hop => {
  const url = parseUrl(location, hop.url);
  const type = hop.headers.get("content-type");
  const headers = new Headers(url.origin === hop.url.origin ? hop.headers : type ? { "content-type": type } : {});
  if (status >= 307) return { ...hop, url, headers };
  headers.delete("content-type");
  return { url, method: "GET", headers };
};

const parseUrl = (text: string, base?: URL): URL => {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new Error(`The ${base ? "redirect" : "url"} must be an http:// or https:// address with no password in it.`);
};

const requireAllowed = ({ origin }: URL, allowed: readonly string[], isRedirect: boolean): void => {
  if (allowed.includes(origin)) return;
  throw new Error(`${isRedirect ? `The redirect's target ${origin}` : origin} is not in the circle's allow_http.`);
};

/** Counts bytes as they are unpacked, whatever length was announced. */
const readBody = async (response: Response): Promise<string> => {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_RESPONSE_BYTES)
      throw new Error(`The response is larger than the limit of ${MAX_RESPONSE_BYTES} bytes.`);
    chunks.push(chunk);
  }
  const charset = /charset="?([\w-]+)/i.exec(response.headers.get("content-type") ?? "")?.[1];
  return new TextDecoder(charset).decode(Buffer.concat(chunks));
};
