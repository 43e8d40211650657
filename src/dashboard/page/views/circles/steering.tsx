import type { VNode } from "preact";
import { Button } from "../../parts/button.js";
import type { Circle } from "../../results.js";
import { useSession } from "../../session.js";

export const isUp = ({ state }: Circle): boolean => state !== "stopped" && state !== "failed";

export const Steering = ({ circle, bare }: { circle: Circle; bare?: boolean }): VNode => {
  const { call, report } = useSession();
  const { name } = circle;
  const labelOf = (verb: string): string => (bare ? `${verb} ${name}` : verb);

  const steer = async (method: "service_start" | "service_stop" | "circle_restart"): Promise<string> => {
    await call(method, { name });
    const { state = "gone", error } = (await call("launcher_status")).circles.find((one) => one.name === name) ?? {};
    if (error) throw new Error(`${name} is ${state}. ${error}`);
    return `${name} is ${state}.`;
  };

  return (
    <>
      <Button
        bare={bare}
        icon="restart"
        label={labelOf("Restart")}
        disabled={!isUp(circle)}
        onClick={() => report(steer("circle_restart"))}
      />
      <Button
        bare={bare}
        primary={!isUp(circle)}
        icon={isUp(circle) ? "stop" : "start"}
        label={labelOf(isUp(circle) ? "Stop" : "Start")}
        onClick={() => report(steer(isUp(circle) ? "service_stop" : "service_start"))}
      />
    </>
  );
};
