const MAX_COUNT = 1_000_000;

export const requireCount = (name: string, value: number, min: number): number => {
  if (Number.isInteger(value) && value >= min && value <= MAX_COUNT) return value;
  throw new RangeError(`"${name}" must be a whole number from ${min} to ${MAX_COUNT}, not ${value}.`);
};
