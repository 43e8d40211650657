import { InputError } from "../base/errors.js";
import { didYouMean } from "../base/suggest.js";

/** Names are the same circle when they differ only in letter case or in how accents are composed. */
export const nameKey = (name: string): string => name.trim().normalize("NFC").toLowerCase();

export const findCircle = <Circle extends { name: string }>(
  circles: readonly Circle[],
  name: string,
): Circle | undefined => circles.find((circle) => nameKey(circle.name) === nameKey(name));

export const noSuchCircle = (circles: readonly { name: string }[], name: string): string => {
  const names = circles.map((circle) => circle.name);
  return `There is no circle named ${JSON.stringify(name)}.${didYouMean(name, names)}`;
};

export const requireCircle = <Circle extends { name: string }>(circles: readonly Circle[], name: string): Circle => {
  const circle = findCircle(circles, name);
  if (!circle) throw new InputError(noSuchCircle(circles, name));
  return circle;
};
