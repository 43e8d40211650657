/** Whether only this machine can reach a host name or address. */
export const isLoopback = (host: string): boolean =>
  /^(?:localhost|\[?::1\]?|(?:::ffff:)?127(?:\.\d{1,3}){3})$/i.test(host);

/** A URL has an IPv6 address in brackets, and `listen` takes it without. */
export const withoutBrackets = (host: string): string => host.replace(/^\[|\]$/g, "");
