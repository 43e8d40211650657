import type { MiddlewareHandler } from "hono";
import { secureHeaders } from "hono/secure-headers";
import { isLoopback } from "../config/hosts.js";

const NONE = ["'none'"];
const SELF = ["'self'"];

/** The page can load only its own files, be framed by nothing, and turn no string into markup. */
export const strictHeaders = (): MiddlewareHandler =>
  secureHeaders({
    strictTransportSecurity: false,
    xFrameOptions: "DENY",
    contentSecurityPolicy: {
      defaultSrc: NONE,
      scriptSrc: SELF,
      styleSrc: SELF,
      fontSrc: SELF,
      imgSrc: SELF,
      connectSrc: SELF,
      baseUri: NONE,
      formAction: NONE,
      frameAncestors: NONE,
      requireTrustedTypesFor: ["'script'"],
    },
  });

/**
 * Refuses other sites' pages, also those that point a name of their own at 127.0.0.1. The port in `Host` is not
 * compared with ours, so that an SSH tunnel may use another.
 */
export const ownPageOnly: MiddlewareHandler = async (c, next) => {
  const { host = "", origin } = c.req.header();
  c.header("Cache-Control", "no-store");
  if (!isLoopback(host.replace(/:\d+$/, ""))) return c.text("The dashboard answers only to loopback names.", 403);
  if (origin !== undefined && origin !== `http://${host}`) return c.text("Other pages may not call this one.", 403);
  return next();
};
