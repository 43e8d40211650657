import type { VNode } from "preact";
import { formatNumber, formatSeconds } from "../format.js";
import { Segments } from "../parts/fields.js";
import type { History } from "../results.js";
import { useSession } from "../session.js";
import { usePoll } from "../use-poll.js";
import { Plot, type PlotSpec } from "./plot.js";

const PLOTS: PlotSpec[] = [
  {
    title: "Throughput",
    unit: "jobs/s",
    format: formatNumber,
    floor: 4,
    series: [
      { figure: "finished", label: "finished", colour: "#6366f1" },
      { figure: "failed", label: "failed", colour: "#f43f5e", isAlarm: true },
    ],
  },
  {
    title: "Queue depth",
    unit: "jobs waiting",
    format: formatNumber,
    floor: 4,
    series: [
      { figure: "pending", label: "waiting", colour: "#0ea5e9" },
      { figure: "running", label: "running", colour: "#10b981" },
    ],
  },
  {
    title: "Latency",
    unit: "to run, p95",
    format: formatSeconds,
    floor: 0.02,
    logFrom: 0.0001,
    series: [
      { figure: "run_p95", label: "run p95", colour: "#a855f7" },
      { figure: "run_p50", label: "p50", colour: "#94a3b8" },
      { figure: "queue_p95", label: "wait p95", colour: "#f59e0b" },
    ],
  },
];

const RANGES = [
  [60, "1m"],
  [300, "5m"],
  [900, "15m"],
] as const;

/** How far back the plots reach. */
export interface Range {
  seconds: number;
  choose: (seconds: number) => void;
}

export const useHistory = ({ seconds }: Range, name?: string): History | undefined => {
  const { call } = useSession();
  return usePoll(() => call("launcher_history", { name, seconds }), { subject: [name, seconds] }).data;
};

export const RangeChoice = ({ range }: { range: Range }): VNode => (
  <Segments label="Time range" value={range.seconds} options={RANGES} onChange={range.choose} />
);

export const Plots = ({ history, range }: { history?: History; range: Range }): VNode => (
  <div class="plots">
    {PLOTS.map((spec) => (
      <Plot key={spec.title} spec={spec} history={history} seconds={range.seconds} />
    ))}
  </div>
);
