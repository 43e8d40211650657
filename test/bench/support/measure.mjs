export const median = (numbers) => {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
};

/** Calls `task` `count` times with `inFlight` calls under way, and gives their rate and median time. */
export const drive = async (task, count, inFlight) => {
  const latencies = [];
  let started = 0;
  const loop = async () => {
    while (started++ < count) {
      const began = performance.now();
      await task();
      latencies.push(performance.now() - began);
    }
  };
  const began = performance.now();
  await Promise.all(Array.from({ length: inFlight }, loop));
  return { perSecond: count / ((performance.now() - began) / 1000), medianMs: median(latencies) };
};

/** Measures each contender in turn, `rounds` times over, so that a busy moment hits all alike. Gives medians by name. */
export const alternate = async (contenders, rounds, measure) => {
  const samples = new Map(contenders.map((contender) => [contender, []]));
  for (let round = 0; round < rounds; round++) {
    for (const [contender, results] of samples) results.push(await measure(contender));
  }
  const medians = (results) =>
    Object.fromEntries(Object.keys(results[0]).map((key) => [key, median(results.map((result) => result[key]))]));
  return Object.fromEntries([...samples].map(([{ name }, results]) => [name, medians(results)]));
};

/** Prints a figure beside its target. A miss makes the exit code 1. */
export const judge = (what, figure, { atLeast, atMost }) => {
  const met = atLeast === undefined ? figure <= atMost : figure >= atLeast;
  const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  console.log(`${met ? "met   " : "MISSED"}  ${what}: ${figure.toFixed(2)} (${target})`);
  if (!met) process.exitCode = 1;
};
