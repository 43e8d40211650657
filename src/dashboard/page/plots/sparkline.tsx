import type { VNode } from "preact";

const WIDTH = 72;
const HEIGHT = 20;
const POINTS = 30;

/** The latest value is at the right edge. */
export const Sparkline = ({ values }: { values: number[] }): VNode => {
  const most = Math.max(...values, 1);
  const points = values
    .slice(-POINTS)
    .reverse()
    .map((value, age) => `${WIDTH - (age * WIDTH) / (POINTS - 1)},${HEIGHT - 1 - (value / most) * (HEIGHT - 2)}`);
  return (
    <svg class={values.some(Boolean) ? "sparkline" : "sparkline flat"} width={WIDTH} height={HEIGHT} aria-hidden="true">
      <polyline points={points.join(" ")} />
    </svg>
  );
};
