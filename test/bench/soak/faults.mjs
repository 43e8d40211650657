import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";

const LONGER_THAN_THE_LEASE_MS = 3000;

const signalActor = async (site, circle, place, signal) => {
  const pids = await site.actorPids(circle);
  const pid = pids[place % pids.length];
  if (pid) process.kill(pid, signal);
  return pid;
};

const FAULTS = {
  "actor killed": (site, { circle, place }) => signalActor(site, circle, place, "SIGKILL"),
  "actor frozen": async (site, { circle, place }) => {
    const pid = await signalActor(site, circle, place, "SIGSTOP");
    await sleep(LONGER_THAN_THE_LEASE_MS);
    if (pid) process.kill(pid, "SIGCONT");
  },
  "Redis killed": async (site) => process.kill(await site.redisInfo("process_id"), "SIGKILL"),
  "connections cut": (site) => site.redis.client("KILL", "TYPE", "normal"),
  "scripts flushed": (site) => site.redis.script("FLUSH"),
  "circle restarted": (site, { circle }) => site.command("restart", circle),
  "config reloaded": (site, { circle }) => {
    site.circle(circle).entry.env = { CHANGED_AT: new Date().toISOString() };
    site.writeConfig();
    return site.command("reload");
  },
};

/** A fault every few seconds until `signal` aborts. Gives how many there were of each kind. */
export const injectFaults = async (site, seed, signal) => {
  const step = fc.record({
    kind: fc.constantFrom(...Object.keys(FAULTS)),
    circle: fc.constantFrom("bank", "shop"),
    place: fc.nat(1),
    pauseMs: fc.integer({ min: 2000, max: 6000 }),
  });
  const counts = {};
  for (const fault of fc.sample(step, { seed, numRuns: 50_000, unbiased: true })) {
    await sleep(fault.pauseMs);
    if (signal.aborted) break;
    await FAULTS[fault.kind](site, fault);
    counts[fault.kind] = (counts[fault.kind] ?? 0) + 1;
  }
  return counts;
};
