import * as z from "zod";
import { findCircle, noSuchCircle } from "../../config/circle-name.js";
import type { Method } from "../../rpc/method.js";
import type { Circle } from "../circle/circle.js";
import type { Launcher } from "../launcher.js";
import { refusal } from "./errors.js";
import type { Peer } from "./socket-server.js";

export interface ControlContext {
  launcher: Launcher;
  /** Absent for a call from within the process. */
  peer?: Peer;
}

export type ControlMethod = Method<ControlContext>;

export const byName = z.object({ name: z.string().describe("The circle's name.") });
export const noParams = z.object({});

export const circleNamed = ({ launcher }: ControlContext, name: string): Circle => {
  const { circles } = launcher.fleet;
  const circle = findCircle(circles, name);
  if (!circle) throw refusal("notFound", noSuchCircle(circles, name));
  return circle;
};

export const runningCircleNamed = (context: ControlContext, name: string): Circle => {
  const circle = circleNamed(context, name);
  if (circle.target === "down") throw refusal("down", `Circle ${JSON.stringify(circle.name)} is stopped.`);
  return circle;
};

/** Zinit's methods answer null once their work is done. */
export const nullAfter = (work: Promise<unknown>): Promise<null> => work.then(() => null);
