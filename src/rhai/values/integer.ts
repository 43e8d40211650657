import { arithmeticFault } from "../fault.js";
import type { Int } from "./value.js";

export const INT_MAX = 2n ** 63n - 1n;
const INT_MIN = -(2n ** 63n);
const SAFE = BigInt(Number.MAX_SAFE_INTEGER);
const TWO_32 = 2 ** 32;

export const fitsInt = (value: bigint): boolean => value >= INT_MIN && value <= INT_MAX;

/** The one form that each integer has. */
export const toInt = (value: bigint): Int => (value >= -SAFE && value <= SAFE ? Number(value) : value);

/** The low 64 bits, as a signed integer. */
export const wrapInt = (value: bigint): Int => toInt(BigInt.asIntN(64, value));

export const lowByte = (value: Int): number => (typeof value === "number" ? value & 0xff : Number(value & 0xffn));

export const compareInts = (a: Int, b: Int): number => Number(a > b) - Number(a < b);

export const add = (a: Int, b: Int): Int => {
  if (typeof a === "number" && typeof b === "number" && isSafe(a + b)) return a + b;
  return checked(BigInt(a) + BigInt(b), "Addition", a, "+", b);
};

export const subtract = (a: Int, b: Int): Int => {
  if (typeof a === "number" && typeof b === "number" && isSafe(a - b)) return a - b;
  return checked(BigInt(a) - BigInt(b), "Subtraction", a, "-", b);
};

/** Here and below, adding 0 turns JavaScript's -0 into 0. */
export const multiply = (a: Int, b: Int): Int => {
  if (typeof a === "number" && typeof b === "number" && isSafe(a * b)) return a * b + 0;
  return checked(BigInt(a) * BigInt(b), "Multiplication", a, "*", b);
};

export const divide = (a: Int, b: Int): Int => {
  if (b === 0) throw arithmeticFault(`Division by zero: ${a} / ${b}`);
  if (typeof a === "number" && typeof b === "number") return Math.trunc(a / b) + 0;
  return checked(BigInt(a) / BigInt(b), "Division", a, "/", b);
};

export const remainder = (a: Int, b: Int): Int => {
  if (b === 0 || (b === -1 && a === INT_MIN)) throw arithmeticFault(`Modulo division by zero or overflow: ${a} % ${b}`);
  return typeof a === "number" && typeof b === "number" ? (a % b) + 0 : toInt(BigInt(a) % BigInt(b));
};

export const power = (a: Int, b: Int): Int => {
  if (b < 0) throw arithmeticFault(`Integer raised to a negative power: ${a} ** ${b}`);
  if (b === 2 && typeof a === "number" && isSafe(a * a)) return a * a;
  if (b >= TWO_32 || (b > 63 && (a > 1 || a < -1))) throw arithmeticFault(`Exponential overflow: ${a} ** ${b}`);
  return checked(BigInt(a) ** BigInt(b), "Exponential", a, "**", b);
};

export const negate = (a: Int): Int => {
  if (a === INT_MIN) throw arithmeticFault(`Negation overflow: -${a}`);
  return typeof a === "number" ? 0 - a : -a;
};

export const shiftLeft = (a: Int, b: Int): Int => {
  if (b < 0) return shiftRight(a, -Number(b));
  if (b > 63) return 0;
  const product = Number(a) * 2 ** Number(b);
  return isSafe(product) ? product : wrapInt(BigInt(a) << BigInt(b));
};

export const shiftRight = (a: Int, b: Int): Int => {
  if (b < 0) return shiftLeft(a, -Number(b));
  if (b > 63) return a < 0 ? -1 : 0;
  return typeof a === "number" ? Math.floor(a / 2 ** Number(b)) : toInt(a >> BigInt(b));
};

export const and = (a: Int, b: Int): Int =>
  typeof a === "number" && typeof b === "number" ? join(high(a) & high(b), a & b) : toInt(BigInt(a) & BigInt(b));

export const or = (a: Int, b: Int): Int =>
  typeof a === "number" && typeof b === "number" ? join(high(a) | high(b), a | b) : toInt(BigInt(a) | BigInt(b));

export const xor = (a: Int, b: Int): Int =>
  typeof a === "number" && typeof b === "number" ? join(high(a) ^ high(b), a ^ b) : toInt(BigInt(a) ^ BigInt(b));

const isSafe = (value: number): boolean => value <= Number.MAX_SAFE_INTEGER && value >= Number.MIN_SAFE_INTEGER;

const checked = (result: bigint, operation: string, a: Int, symbol: string, b: Int): Int => {
  if (!fitsInt(result)) throw arithmeticFault(`${operation} overflow: ${a} ${symbol} ${b}`);
  return toInt(result);
};

/** JavaScript's bit operators see 32 bits, so wider numbers are handled in two halves. */
const high = (value: number): number => Math.floor(value / TWO_32);

const join = (highBits: number, lowBits: number): Int => {
  const value = highBits * TWO_32 + (lowBits >>> 0);
  return isSafe(value) ? value : BigInt(value);
};
