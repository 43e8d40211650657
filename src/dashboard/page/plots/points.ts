import type { History, Sample } from "../results.js";

/** A silence of this many intervals is a gap, and not just a late sample. */
const GAP_INTERVALS = 4;

export type Point = Partial<Sample> & Pick<Sample, "time">;

/** The samples, with an empty point wherever Redis did not answer, so that no line and no old figure covers for it. */
export const pointsOf = ({ samples, interval, now }: History): Point[] =>
  samples.flatMap((sample, index): Point[] => {
    const next = samples[index + 1]?.time ?? now;
    return next - sample.time > GAP_INTERVALS * interval * 1000 ? [sample, { time: next - 1 }] : [sample];
  });

/** Keeps only the zeros from which the line rises or to which it falls. */
export const withoutFlats = (values: (number | null)[]): (number | null)[] =>
  values.map((value, index) => (value || values[index - 1] || values[index + 1] ? value : null));
