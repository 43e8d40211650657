// Mixed load on a real launcher, with random faults: `npm run soak -- [minutes] [seed]`.
// Exits with 1 if a job is lost or duplicated, or if memory grows.

import { setTimeout as sleep } from "node:timers/promises";
import { injectFaults } from "./soak/faults.mjs";
import { Load } from "./soak/load.mjs";
import { startSite } from "./soak/site.mjs";
import { judge, median } from "./support/measure.mjs";

const MINUTES = Number(process.argv[2] ?? 10);
const SEED = Number(process.argv[3] ?? 1);
const SAMPLES = 20;

const site = await startSite();
try {
  const signal = AbortSignal.timeout(MINUTES * 60_000);
  const load = new Load(site);
  const working = Promise.all([load.run(signal), injectFaults(site, SEED, signal)]);

  const samples = [];
  const watching = async () => {
    const began = Date.now();
    for (let sample = 1; sample <= SAMPLES; sample++) {
      await sleep(Math.max(0, began + (sample * MINUTES * 60_000) / SAMPLES - Date.now()));
      samples.push({ seconds: Math.round((Date.now() - began) / 1000), ...load.tally, ...(await site.memory()) });
      console.log(Object.entries(samples.at(-1)).flat().join(" "));
    }
  };
  const [[, faults]] = await Promise.all([working, watching()]);
  await load.audit();

  console.table(faults);
  console.table({ ...load.tally, ...load.failures });
  judge("lost", load.tally.lost, { atMost: 0 });
  judge("duplicated", load.tally.duplicated, { atMost: 0 });
  judge("wrong answers", load.tally.wrong, { atMost: 0 });
  // The first quarter is warm-up, in which heaps and the retained jobs reach their size.
  const quarter = (index, key) =>
    median(samples.slice((index * SAMPLES) / 4, ((index + 1) * SAMPLES) / 4).map((s) => s[key]));
  for (const key of ["launcherMb", "actorMb", "redisMb"]) {
    judge(`${key}, last quarter against the second`, quarter(3, key) / quarter(1, key), { atMost: 1.15 });
  }
} finally {
  await site.stop();
}
