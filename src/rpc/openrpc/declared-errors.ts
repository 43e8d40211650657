import type { ErrorObject } from "../errors.js";
import type { ApiMethod } from "./types.js";

/** The error of the method's own that a thrown text stands for: its code, or its message with any details after a colon. */
export const declaredError = ({ errors }: ApiMethod, thrown: string): ErrorObject | undefined => {
  const byCode = errors.find(({ code }) => thrown === String(code));
  if (byCode) return byCode;
  const byMessage = errors.find(({ message }) => thrown === message || thrown.startsWith(`${message}:`));
  return byMessage && { code: byMessage.code, message: thrown };
};
