import { readFileSync } from "node:fs";
import { execa } from "execa";

const SAMPLE_EVERY_MS = 3000;
/** Linux reports processor time in hundredths of a second on every architecture that Node runs on. */
const MS_PER_TICK = 10;

export interface Usage {
  pid: number;
  /** A percentage of one core, over the last few seconds. */
  cpu: number;
  /** Resident bytes. */
  memory: number;
}

interface Sample {
  at: number;
  cpuMs: number;
}

/** Measures processes. Linux gives only totals of processor time, so there it keeps samples to compare with. */
export class UsageMeter {
  readonly #timer: NodeJS.Timeout | undefined;
  #older = new Map<number, Sample | undefined>();
  #newer = new Map<number, Sample | undefined>();

  constructor(pids: () => number[]) {
    if (process.platform !== "linux") return;
    this.#timer = setInterval(() => {
      this.#older = this.#newer;
      this.#newer = new Map(pids().map((pid) => [pid, sample(pid)]));
    }, SAMPLE_EVERY_MS).unref();
  }

  /** Leaves out the processes that have ended. */
  async measure(pids: number[]): Promise<Usage[]> {
    if (process.platform !== "linux") return await askPs(pids);
    return pids.flatMap((pid) => {
      const now = sample(pid);
      const kibibytes = /^VmRSS:\s*(\d+)/m.exec(readProc(pid, "status"))?.[1];
      if (!now || !kibibytes) return [];
      if (!this.#newer.has(pid)) this.#newer.set(pid, now);
      const before = this.#older.get(pid) ?? this.#newer.get(pid) ?? now;
      const share = (now.cpuMs - before.cpuMs) / Math.max(now.at - before.at, 10 * MS_PER_TICK);
      return [{ pid, cpu: Math.round(share * 1000) / 10, memory: Number(kibibytes) * 1024 }];
    });
  }

  close(): void {
    clearInterval(this.#timer);
  }
}

export const askPs = async (pids: number[]): Promise<Usage[]> => {
  if (pids.length === 0) return [];
  const columns = ["-o", "pid=", "-o", "%cpu=", "-o", "rss="];
  const { stdout = "" } = await execa("ps", [...columns, "-p", pids.join()], { reject: false, env: { LC_ALL: "C" } });
  return [...stdout.matchAll(/(\d+) +([\d.]+) +(\d+)/g)].map(([, pid, cpu, kibibytes]) => ({
    pid: Number(pid),
    cpu: Number(cpu),
    memory: Number(kibibytes) * 1024,
  }));
};

const sample = (pid: number): Sample | undefined => {
  const stat = readProc(pid, "stat");
  // The fields follow the program's name, which may itself hold spaces and brackets.
  const [user, system] = stat.slice(stat.lastIndexOf(")")).split(" ").slice(12, 14);
  return stat ? { at: performance.now(), cpuMs: (Number(user) + Number(system)) * MS_PER_TICK } : undefined;
};

const readProc = (pid: number, file: string): string => {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "latin1");
  } catch {
    return "";
  }
};
