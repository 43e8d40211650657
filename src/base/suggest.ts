import { distance } from "fastest-levenshtein";

const LONGEST_COMPARED = 100;

/** The candidate that `word` is most likely a slip for, if any is close. */
export const closest = (word: string, candidates: Iterable<string>): string | undefined => {
  if (word.length > LONGEST_COMPARED) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestDistance = Math.max(1, Math.floor(typed.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = editsBetween(typed, candidate.toLowerCase());
    if (edits < bestDistance) [best, bestDistance] = [candidate, edits];
  }
  return best;
};

/** ` Did you mean "port"?`, or nothing. Made to follow a full sentence. */
export const didYouMean = (word: string, candidates: Iterable<string>): string => {
  const match = closest(word, candidates);
  return match === undefined ? "" : ` Did you mean ${JSON.stringify(match)}?`;
};

/** Two swapped letters are one slip of the fingers, though Levenshtein counts two edits. */
const editsBetween = (a: string, b: string): number => {
  const edits = distance(a, b);
  return edits === 2 && sortLetters(a) === sortLetters(b) ? 1 : edits;
};

const sortLetters = (word: string): string => [...word].sort().join("");
