/** A name, or an IPv4 or IPv6 address. */
export const HOST = {
  pattern: /^(?:[\w.-]{1,253}|\[?(?:[\da-fA-F]{0,4}:){2,8}[\da-fA-F.]{0,15}(?:%[\w.-]{1,64})?\]?)$/,
  expected: "a host name or IP address, without a port",
} as const;

/** Whether only this machine can reach a host name or address. */
export const isLoopback = (host: string): boolean =>
  /^(?:localhost|\[?::1\]?|(?:::ffff:)?127(?:\.\d{1,3}){3})$/i.test(host);

/** A URL has an IPv6 address in brackets, and `listen` takes it without. */
export const withoutBrackets = (host: string): string => host.replace(/^\[|\]$/g, "");
