import { once } from "node:events";
import { createServer } from "node:net";
import { errnoOf, messageOf } from "../../base/errors.js";
import { withoutBrackets } from "../../config/hosts.js";
import type { CircleConfig } from "../../config/types.js";

export class PortError extends Error {
  override readonly name = "PortError";
}

/** Throws unless every circle can have its port, so that nothing starts or stops for a launch that must fail. */
export const checkPorts = async (circles: CircleConfig[]): Promise<void> => {
  const problems = await Promise.all(circles.filter(({ port }) => port !== 0).map(tryPort));
  if (problems.some(Boolean)) throw new PortError(problems.filter(Boolean).join("\n"));
};

export const describeListenFailure = ({ name, host, port }: CircleConfig, error: unknown): string => {
  const causes: Record<string, string> = {
    EADDRINUSE: 'another program is using it. Stop that program, or choose another "port".',
    EACCES: "no permission. Ports below 1024 are usually kept for root.",
    EADDRNOTAVAIL: "this machine has no such address.",
    ENOTFOUND: "there is no such host.",
  };
  const cause = causes[errnoOf(error) ?? ""] ?? messageOf(error);
  return `Circle ${JSON.stringify(name)} cannot listen on port ${port} of ${host}: ${cause}`;
};

const tryPort = async (circle: CircleConfig): Promise<string | undefined> => {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(circle.port, withoutBrackets(circle.host)), "listening");
    await once(server.close(), "close");
    return undefined;
  } catch (error) {
    return describeListenFailure(circle, error);
  }
};
