import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { formatClock, orUnknown } from "../format.js";
import type { History, Sample } from "../results.js";
import { useSize } from "../use-size.js";
import { pointsOf, withoutFlats } from "./points.js";

export interface PlotSpec {
  title: string;
  unit: string;
  format: (value: number) => string;
  /** The least that the axis reaches, so that next to nothing looks like next to nothing. */
  floor: number;
  /** Makes the axis logarithmic, from this value up. */
  logFrom?: number;
  /** The first is the headline. An alarm has no line while it is zero. Colours must suit both themes. */
  series: { figure: keyof Sample; label: string; colour: string; isAlarm?: boolean }[];
}

const LOGARITHMIC = 3;
const SHORTEST_SPAN_MS = 60_000;
const HALF_LABEL_PIXELS = 22;
const FONT = '11px "Inter", system-ui, sans-serif';
const AXIS_COLOUR = "#858b99";
const GRID_COLOUR = "#858b9924";

/** The figures above and below the plot are those under the pointer, or else the latest. */
export const Plot = ({ spec, history, seconds }: { spec: PlotSpec; history?: History; seconds: number }): VNode => {
  const area = useRef<HTMLDivElement>(null);
  const size = useSize(area);
  const [plot, setPlot] = useState<uPlot>();
  const [pointed, setPointed] = useState<number | null>();
  const samples = history ? pointsOf(history) : [];

  useEffect(() => {
    const made = new uPlot(optionsOf(spec, setPointed), undefined, area.current ?? undefined);
    setPlot(made);
    return () => made.destroy();
  }, [spec]);
  useEffect(() => plot?.setSize(size), [plot, size]);
  useEffect(() => {
    const end = samples.at(-1)?.time ?? Date.now();
    // A young history is spread out, in place of being squeezed against the right edge.
    const span = Math.min(Math.max(end - (samples[0]?.time ?? end), SHORTEST_SPAN_MS), seconds * 1000);
    const columns = spec.series.map(({ figure, isAlarm }) => {
      const values = samples.map((sample) => sample[figure] ?? null);
      return isAlarm ? withoutFlats(values) : values;
    });
    plot?.batch(() => {
      plot.setData([samples.map(({ time }) => time), ...columns], false);
      plot.setScale("x", { min: end - span, max: end });
    });
  }, [plot, history, seconds]);

  const shown = samples[pointed ?? samples.length - 1];
  const values = spec.series.map(({ figure }) => orUnknown(shown?.[figure], spec.format));
  return (
    <section class="card plot" aria-label={spec.title}>
      <h2>
        {spec.title}
        {typeof pointed === "number" && <time>{formatClock(shown?.time)}</time>}
      </h2>
      <p class="headline">
        <strong>{values[0]}</strong> {spec.unit}
      </p>
      <div ref={area} class="plot-area" />
      <ul class="legend">
        {spec.series.map(({ label, colour }, index) => (
          <li key={label}>
            <i style={{ background: colour }} />
            {label} {index > 0 && <b>{values[index]}</b>}
          </li>
        ))}
      </ul>
    </section>
  );
};

const optionsOf = (spec: PlotSpec, onPoint: (index?: number | null) => void): uPlot.Options => {
  const { series, format, logFrom } = spec;
  const axis = { stroke: AXIS_COLOUR, font: FONT, ticks: { show: false } };
  return {
    width: 0,
    height: 0,
    ms: 1,
    padding: [8, 4, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, sync: { key: "time" }, points: { size: 6 } },
    hooks: { setCursor: [({ cursor }) => onPoint(cursor.idx)] },
    scales: { y: scaleOf(spec) },
    axes: [
      { ...axis, size: 24, space: 64, grid: { show: false }, values: clockLabels },
      {
        ...axis,
        size: logFrom ? 54 : 44,
        space: 28,
        ...(logFrom && {
          filter: (_plot, ticks) => ticks,
          splits: (_plot, _axis, least, most) => decades(least, most),
        }),
        grid: { stroke: GRID_COLOUR, width: 1 },
        values: (_plot, ticks) => ticks.map((tick) => (tick === 0 ? "0" : format(tick))),
      },
    ],
    series: [
      {},
      ...series.map(({ colour }, index) => ({
        stroke: colour,
        width: 1.5,
        fill: index === 0 && !logFrom ? `${colour}1f` : undefined,
        // A lone value between gaps has no line to show it.
        points: { size: 4, fill: colour, show: false, filter: lonePoints },
      })),
    ],
  };
};

const scaleOf = ({ floor, logFrom }: PlotSpec): uPlot.Scale =>
  logFrom
    ? { distr: LOGARITHMIC, range: (_plot, _least, most) => [logFrom, Math.max(most * 2, floor)] }
    : { range: (_plot, _least, most) => [0, Math.max(most * 1.15, floor)] };

const decades = (least: number, most: number): number[] =>
  Array.from({ length: Math.log10(most / least) + 1 }, (_tick, index) => least * 10 ** index);

const clockLabels = (plot: uPlot, times: number[]): string[] => {
  const fits = (time: number): boolean =>
    plot.valToPos(time, "x") < plot.bbox.width / devicePixelRatio - HALF_LABEL_PIXELS;
  const areMinutes = times.every((time) => time % 60_000 === 0);
  return times.map((time) => (fits(time) ? formatClock(time).slice(0, areMinutes ? 5 : 8) : ""));
};

const lonePoints = ({ data }: uPlot, series: number): number[] => {
  const has = (index: number): boolean => typeof data[series]?.[index] === "number";
  return Array.from(data[0], (_time, index) => index).filter((at) => has(at) && !has(at - 1) && !has(at + 1));
};
