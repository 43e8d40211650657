import { Decimal, magnitude } from "./decimal.js";

/** Series are summed in fixed point, with far more places than a decimal keeps. */
const PLACES = 70;
const ONE = 10n ** BigInt(PLACES);
/** e to this power is over 2 ** 96. */
const LARGEST_EXPONENT = 67n * ONE;

export const exp = (value: Decimal): Decimal | undefined => {
  const x = value.unitsAt(PLACES);
  if (magnitude(x) > LARGEST_EXPONENT) return undefined;
  const grown = sumSeries(ONE, (term, n) => times(term, magnitude(x)) / n);
  return toDecimal(x < 0n ? over(ONE, grown) : grown);
};

export const ln = (value: Decimal): Decimal | undefined =>
  value.units > 0n ? toDecimal(logarithm(value.unitsAt(PLACES))) : undefined;

export const log10 = (value: Decimal): Decimal | undefined =>
  value.units > 0n ? toDecimal(over(logarithm(value.unitsAt(PLACES)), logarithm(10n * ONE))) : undefined;

export const sin = (value: Decimal): Decimal | undefined => toDecimal(sine(angle(value)));

export const cos = (value: Decimal): Decimal | undefined => toDecimal(cosine(angle(value)));

export const tan = (value: Decimal): Decimal | undefined => toDecimal(over(sine(angle(value)), cosine(angle(value))));

const toDecimal = (fixed: bigint): Decimal | undefined => Decimal.fit(fixed, PLACES)?.normalized();

const times = (a: bigint, b: bigint): bigint => (a * b) / ONE;

const over = (a: bigint, b: bigint): bigint => (a * ONE) / b;

const sumSeries = (first: bigint, next: (term: bigint, n: bigint) => bigint): bigint => {
  let total = 0n;
  for (let term = first, n = 1n; term !== 0n; term = next(term, n++)) total += term;
  return total;
};

const sine = (x: bigint): bigint => sumSeries(x, (term, n) => -times(times(term, x), x) / (2n * n * (2n * n + 1n)));

const cosine = (x: bigint): bigint => sumSeries(ONE, (term, n) => -times(times(term, x), x) / (2n * n * (2n * n - 1n)));

/** x + x³/3 + x⁵/5 + …, which is atanh; with alternating signs it is atan. */
const oddPowers = (x: bigint, sign: bigint): bigint =>
  sumSeries(x, (term, n) => (sign * times(times(term, x), x) * (2n * n - 1n)) / (2n * n + 1n));

/** Within one turn. π comes from Machin's formula. */
const angle = (value: Decimal): bigint =>
  value.unitsAt(PLACES) % (32n * oddPowers(ONE / 5n, -1n) - 8n * oddPowers(ONE / 239n, -1n));

const logarithm = (value: bigint): bigint => {
  const nearOne = (x: bigint): bigint => 2n * oddPowers(over(x - ONE, x + ONE), 1n);
  let x = value;
  let doublings = 0n;
  for (; x > 2n * ONE; x /= 2n) doublings++;
  for (; x < ONE; x *= 2n) doublings--;
  return nearOne(x) + doublings * nearOne(2n * ONE);
};
