import type { ClaimedJob, Progress, Room } from "../../dispatcher/work.js";
import { LeastLoaded } from "../../pool/least-loaded.js";
import type { Crew, CrewHost } from "../crew.js";
import { Station, type StationHost } from "./station.js";
import type { ThreadSetup } from "./thread-protocol.js";

/** Threads on which jobs marked `concurrent` run beside the ordered ones, when `concurrency` is 1. */
const SPARE_THREADS = 7;
/** How many jobs may wait for their sessions' threads before the actor stops claiming. */
const MAX_PINNED = 256;
/** A running job may be long, so it weighs more than any number that are only waiting. */
const LOAD_OF_RUNNING_JOB = 1_000_000;

export interface ThreadCrewOptions extends ThreadSetup {
  sessionTtlSeconds: number;
  onPrint(jobId: string, line: string): void;
}

/** Runs jobs on script threads: each on the least loaded, or on the one that its session used last. */
export class ThreadCrew implements Crew {
  readonly #main: Station[];
  readonly #spare: Station[];
  readonly #all: Station[];
  readonly #chooser: LeastLoaded<Station>;

  constructor(host: CrewHost, { sessionTtlSeconds, onPrint, ...setup }: ThreadCrewOptions) {
    const { concurrency } = setup.settings;
    const createStations = (count: number): Station[] => {
      const stationHost: StationHost = {
        finished: (outcome) => host.finished(outcome),
        returned: (job) => host.returned(job),
        readStore: (read) => host.readStore(read),
        printed: (job, line) => onPrint(job.id, line),
        isPinned: (job) => count > 1 && sessionTtlSeconds > 0 && Boolean(job.fields.session),
      };
      return Array.from({ length: count }, () => new Station(setup, stationHost));
    };
    this.#main = createStations(concurrency);
    this.#spare = createStations(concurrency === 1 ? SPARE_THREADS : 0);
    this.#all = [...this.#main, ...this.#spare];
    this.#chooser = new LeastLoaded(loadOf, sessionTtlSeconds * 1000);
  }

  get running(): number {
    return sum(this.#all, (station) => Number(station.busy));
  }

  room(): Room {
    if (sum(this.#all, (station) => station.waiting) >= MAX_PINNED) return { room: 0, spare: 0 };
    return { room: sum(this.#main, (station) => station.room), spare: this.#freeSpares() };
  }

  accept(jobs: ClaimedJob[]): void {
    let spare = this.#freeSpares();
    for (const job of jobs) {
      const { concurrent, session } = job.fields;
      const stations = (concurrent === "true" || concurrent === "1") && spare-- > 0 ? this.#spare : this.#main;
      const station = stations.length > 1 ? this.#chooser.choose(stations, session || undefined) : stations[0];
      station?.add(job);
    }
    for (const station of this.#all) station.proceed();
  }

  interrupt(job: ClaimedJob): void {
    for (const station of this.#all) station.interrupt(job);
  }

  returnUnstarted(): void {
    for (const station of this.#all) station.returnUnstarted();
  }

  progress(): Progress[] {
    return this.#all.flatMap((station) => station.progress() ?? []);
  }

  close(): void {
    for (const station of this.#all) station.close();
  }

  #freeSpares(): number {
    return sum(this.#spare, (station) => Number(!station.busy));
  }
}

const loadOf = (station: Station): number =>
  (Number(station.busy) + Number(station.stalled)) * LOAD_OF_RUNNING_JOB + station.waiting;

const sum = (stations: Station[], count: (station: Station) => number): number =>
  stations.reduce((total, station) => total + count(station), 0);
