import type { VNode } from "preact";
import type { StepCounts } from "../../../../coordinator/reports.js";
import { formatSpan, sum, UNKNOWN } from "../../format.js";
import { type Tone, toneOf } from "../../parts/badge.js";

const ORDER = ["completed", "failed", "cancelled", "running", "skipped"] as const;

/** A circle that runs is as it should be. A step that runs is not there yet. */
export const stepTone = (status: string): Tone => (status === "running" ? "busy" : toneOf(status));

/** So far, if it has not ended. */
export const timeTaken = (from: string | undefined, to: string | undefined): string =>
  from ? formatSpan(from, to ?? new Date().toISOString()) : UNKNOWN;

export const Progress = ({ counts }: { counts: StepCounts }): VNode => {
  const total = sum(Object.values(counts));
  return (
    <span class="progress">
      {counts.completed}/{total}
      <span>
        {ORDER.map((status) => (
          <i key={status} class={stepTone(status)} style={{ width: `${(100 * counts[status]) / total}%` }} />
        ))}
      </span>
    </span>
  );
};
