import { setTimeout as sleep } from "node:timers/promises";
import type { QueueStats } from "../../dispatcher/stats.js";
import type { Circle } from "../circle/circle.js";
import { queueOf } from "../figures.js";
import { type Activity, activityBetween, addActivities, type Sample, toSample } from "./activity.js";

export const SAMPLE_SECONDS = 2;
export const HISTORY_SECONDS = 15 * 60;

interface Track {
  samples: Sample[];
  last?: { queue: QueueStats; at: number };
}

/** The recent activity of each circle, and of all together. A moment at which Redis did not answer has no sample. */
export class History {
  readonly #tracks = new WeakMap<Circle, Track>();
  readonly #overall: Sample[] = [];

  /** Takes samples until the signal aborts. */
  async record(circles: () => Circle[], signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const time = Date.now();
      const activities = (await Promise.all(circles().map((circle) => this.#sample(circle, time)))).flat();
      if (activities.length > 0) append(this.#overall, toSample(time, activities.reduce(addActivities)));
      await sleep(SAMPLE_SECONDS * 1000, undefined, { signal, ref: false }).catch(() => {});
    }
  }

  /** Oldest first. Without a circle, of all together. */
  since(time: number, circle?: Circle): Sample[] {
    const samples = circle ? (this.#tracks.get(circle)?.samples ?? []) : this.#overall;
    return samples.filter((sample) => sample.time >= time);
  }

  async #sample(circle: Circle, time: number): Promise<Activity[]> {
    const queue = await queueOf(circle);
    const { samples, last } = this.#tracks.get(circle) ?? { samples: [] };
    const at = performance.now();
    this.#tracks.set(circle, { samples, last: queue && { queue, at } });
    if (!queue || !last) return [];
    const activity = activityBetween(last.queue, queue, (at - last.at) / 1000);
    append(samples, toSample(time, activity));
    return [activity];
  }
}

const append = (samples: Sample[], sample: Sample): void => {
  if (samples.push(sample) > HISTORY_SECONDS / SAMPLE_SECONDS) samples.shift();
};
