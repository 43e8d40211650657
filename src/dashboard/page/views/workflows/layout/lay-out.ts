import type { StepReport } from "../../../../../coordinator/reports.js";
import { asCards } from "./cards.js";
import type { Layout } from "./shapes.js";
import { asTiles } from "./tiles.js";

/** Beyond these, cards with names could not be read at a size that fits, and dagre would take seconds. */
const MAX_CARDS = { steps: 60, edges: 150 };

/** What each step comes after. */
export type Needs = Map<string, string[]>;

/** A step that runs a workflow is drawn after that workflow's steps, and they after what it depends on. */
export const needsOf = (steps: Record<string, StepReport>): Needs => {
  const all = new Map(Object.entries(steps));
  const inherited = (step?: StepReport): string[] =>
    step?.depends_on.length === 0 && step.parent ? inherited(all.get(step.parent)) : (step?.depends_on ?? []);
  const needed = new Set([...all.values()].flatMap(({ depends_on }) => depends_on));
  const lastInner: Needs = new Map();
  for (const [id, { parent }] of all) {
    if (parent && !needed.has(id)) lastInner.set(parent, [...(lastInner.get(parent) ?? []), id]);
  }
  return new Map([...all].map(([id, step]) => [id, lastInner.get(id) ?? inherited(step)]));
};

/** From left to right. Tiles wrap like text to stay within `width`. */
export const layOut = (needs: Needs, width: number): Layout => {
  const links = [...needs].flatMap(([to, sources]) => sources.map((from) => ({ from, to })));
  const isSmall = needs.size <= MAX_CARDS.steps && links.length <= MAX_CARDS.edges;
  return isSmall ? asCards(levelsOf(needs), links) : asTiles(levelsOf(needs), links, width);
};

/** The steps by the length of the longest chain before them. */
const levelsOf = (needs: Needs): string[][] => {
  const waiting = new Map([...needs].map(([id, sources]) => [id, sources.length]));
  const followers: Needs = new Map([...needs.keys()].map((id) => [id, []]));
  for (const [id, sources] of needs) for (const source of sources) followers.get(source)?.push(id);
  const release = (id: string): boolean => waiting.set(id, (waiting.get(id) ?? 0) - 1).get(id) === 0;

  const levels: string[][] = [];
  let level = [...needs.keys()].filter((id) => waiting.get(id) === 0);
  while (level.length > 0) {
    levels.push(level);
    level = level.flatMap((id) => followers.get(id) ?? []).filter(release);
  }
  return levels;
};
