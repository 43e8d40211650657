import type { Size } from "../../../use-size.js";

export const MARGIN = 24;

export interface Point {
  x: number;
  y: number;
}

export interface Link {
  from: string;
  to: string;
}

export interface Edge extends Link {
  /** For an SVG path. */
  path: string;
  /** It runs back to the start of a later line. */
  wraps?: boolean;
}

export interface Layout extends Size {
  kind: "cards" | "tiles";
  box: Size;
  /** The centre of each step, in the order of running. */
  places: Map<string, Point>;
  edges: Edge[];
}

export const sidesOf = ({ x, y }: Point, { width }: Size): [left: Point, right: Point] => [
  { x: x - width / 2, y },
  { x: x + width / 2, y },
];

/** It leaves and meets every point level. */
export const curveThrough = (points: Point[]): string =>
  points
    .map(({ x, y }, index) => {
      const before = points[index - 1];
      const middle = before && (before.x + x) / 2;
      return before ? `C${middle} ${before.y} ${middle} ${y} ${x} ${y}` : `M${x} ${y}`;
    })
    .join("");
