import { CEILING } from "../base/ceilings.js";
import { InputError } from "../base/errors.js";

/** A `coerce` for a flag that takes seconds. Yargs turns a bad number into NaN. */
export const seconds =
  (flag: string, max: number = CEILING.timeoutSeconds) =>
  (value: number): number => {
    if (value > 0 && value <= max) return value;
    throw new InputError(`--${flag} must be a number of seconds above 0, at most ${max}.`);
  };

/** A `coerce` for a flag that takes a count. */
export const count =
  (flag: string, max: number) =>
  (value: number): number => {
    if (Number.isInteger(value) && value >= 1 && value <= max) return value;
    throw new InputError(`--${flag} must be a whole number from 1 to ${max}.`);
  };
