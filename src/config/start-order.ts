import { nameKey, noSuchCircle } from "./circle-name.js";
import type { Draft } from "./draft.js";

/** Checks that `after` names real circles and has no cycle, and respells its names as the circles do. */
export const checkStartOrder = (drafts: Draft[]): void => {
  const named = drafts.flatMap((draft) => (draft.circle.name ? [{ name: draft.circle.name, draft }] : []));
  const byName = new Map(named.map((entry) => [nameKey(entry.name), entry]));

  for (const { circle, report } of drafts) {
    circle.after = circle.after.flatMap((name, index) => {
      const found = byName.get(nameKey(name));
      if (!found) report(["after", index], noSuchCircle(named, name));
      return found ? [found.name] : [];
    });
  }

  const done = new Set<string>();
  const visit = (name: string, trail: string[]): void => {
    const draft = byName.get(nameKey(name))?.draft;
    if (!draft || done.has(name)) return;
    if (trail.includes(name)) {
      const cycle = [...trail.slice(trail.indexOf(name)), name].join(" → ");
      draft.report(["after"], `These circles wait for each other: ${cycle}.`);
      return;
    }
    for (const earlier of draft.circle.after) visit(earlier, [...trail, name]);
    done.add(name);
  };
  for (const { name } of named) visit(name, []);
};
