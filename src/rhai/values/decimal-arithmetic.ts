import { arithmeticFault } from "../fault.js";
import {
  Decimal,
  DOWN,
  excessDigits,
  fitsUnits,
  HALF_EVEN,
  MAX_SCALE,
  magnitude,
  roundedQuotient,
  tenTo,
} from "./decimal.js";
import { exp, ln } from "./decimal-series.js";

const ZERO = new Decimal(0n);
const ONE = new Decimal(1n);
const TWO = new Decimal(2n);
const PLACES_A_STEP = 9;
const LARGEST_EXPONENT = new Decimal(1_000_000n);

export const add = (a: Decimal, b: Decimal): Decimal => sum(a, b) ?? overflow("Addition", a, "+", b);

export const subtract = (a: Decimal, b: Decimal): Decimal =>
  sum(a, b.units === 0n ? b : b.negated()) ?? overflow("Subtraction", a, "-", b);

export const multiply = (a: Decimal, b: Decimal): Decimal => product(a, b) ?? overflow("Multiplication", a, "*", b);

export const divide = (a: Decimal, b: Decimal): Decimal => {
  if (b.units === 0n) throw arithmeticFault(`Division by zero: ${a} / ${b}`);
  return quotient(a, b) ?? overflow("Division", a, "/", b);
};

export const remainder = (a: Decimal, b: Decimal): Decimal => {
  if (b.units === 0n) throw arithmeticFault(`Modulo division by zero or overflow: ${a} % ${b}`);
  const scale = Math.max(a.scale, b.scale);
  const [dividend, divisor] = [a.unitsAt(scale), b.unitsAt(scale)];
  if (dividend === 0n || magnitude(dividend) === magnitude(divisor)) return ZERO;
  return magnitude(dividend) < magnitude(divisor) ? a : new Decimal(dividend % divisor, scale);
};

export const power = (a: Decimal, b: Decimal): Decimal => {
  const inRange = b.units >= 0n && b.compare(LARGEST_EXPONENT) <= 0;
  return (inRange ? raise(a, b.normalized()) : undefined) ?? overflow("Exponential", a, "**", b);
};

/** Newton's method, whose divisions give the result its places. */
export const sqrt = (value: Decimal): Decimal | undefined => {
  if (value.units <= 0n) return value.units === 0n ? ZERO : undefined;
  const half = divide(value, TWO);
  let guess = half.units === 0n ? value : half;
  for (let round = 0; round < 200; round++) {
    const better = divide(add(guess, divide(value, guess)), TWO);
    if (better.compare(guess) === 0) return better;
    guess = better;
  }
  return guess;
};

const overflow = (operation: string, a: Decimal, symbol: string, b: Decimal): never => {
  throw arithmeticFault(`${operation} overflow: ${a} ${symbol} ${b}`);
};

const sum = (a: Decimal, b: Decimal): Decimal | undefined => {
  if (a.units === 0n) return b;
  if (b.units === 0n) return a;
  const scale = Math.max(a.scale, b.scale);
  return Decimal.fit(a.unitsAt(scale) + b.unitsAt(scale), scale);
};

const product = (a: Decimal, b: Decimal): Decimal | undefined =>
  a.units === 0n || b.units === 0n ? ZERO : Decimal.fit(a.units * b.units, a.scale + b.scale);

/**
 * The scale of a quotient shows, so it follows the reference's: an inexact one gains nine places at a time, and then
 * loses at most seven zeros. That is why 10 / 4 is 2.50.
 */
const quotient = (a: Decimal, b: Decimal): Decimal | undefined => {
  if (a.units === 0n) return ZERO;
  const natural = a.scale - b.scale;
  const dividendAt = (scale: number): bigint => a.units * tenTo(scale - natural);
  const isExactAt = (scale: number): boolean => dividendAt(scale) % b.units === 0n;
  let scale = isExactAt(MAX_SCALE) ? natural : MAX_SCALE;
  while (scale < MAX_SCALE && !isExactAt(scale)) scale = Math.min(MAX_SCALE, scale + PLACES_A_STEP);
  const gainedPlaces = scale > natural;
  scale = Math.max(scale, 0);
  for (scale -= excessDigits(dividendAt(scale) / b.units); scale >= Math.max(natural, 0); scale--) {
    const units = roundedQuotient(dividendAt(scale), b.units, HALF_EVEN);
    if (!fitsUnits(units)) continue;
    return gainedPlaces && units % 10n === 0n ? dropZeros(new Decimal(units, scale)) : new Decimal(units, scale);
  }
  return undefined;
};

const dropZeros = (value: Decimal): Decimal => {
  const canDrop = (from: Decimal, places: number): boolean => from.scale >= places && from.units % tenTo(places) === 0n;
  let result = value;
  while (result.units % 2n ** 32n === 0n && canDrop(result, 8)) result = result.round(result.scale - 8, DOWN);
  for (const places of [4, 2, 1]) if (canDrop(result, places)) result = result.round(result.scale - places, DOWN);
  return result;
};

const raise = (base: Decimal, exponent: Decimal): Decimal | undefined => {
  if (exponent.units === 0n) return ONE;
  if (base.units === 0n) return ZERO;
  if (exponent.scale === 0) return wholePower(base, Number(exponent.units));
  const logarithm = product(ln(base.negative ? base.negated() : base) ?? ZERO, exponent);
  const result = logarithm && exp(logarithm);
  return base.negative ? result?.negated() : result;
};

const wholePower = (base: Decimal, exponent: number): Decimal | undefined => {
  if (exponent <= 2) return exponent === 1 ? base : product(base, base);
  let result: Decimal | undefined = ONE;
  let square: Decimal | undefined = base;
  for (let rest = exponent; rest > 0; rest >>= 1) {
    if (!result || !square) return undefined;
    if (rest & 1) result = product(result, square);
    square = product(square, square);
  }
  return result?.normalized();
};
