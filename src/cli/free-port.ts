import { createServer } from "node:net";

const PORTS_TRIED = 100;

/** Why nothing can listen there now, or nothing if the port is free. */
const listenFailure = (host: string, port: number): Promise<Error | undefined> =>
  new Promise((resolve) => {
    const server = createServer().once("error", resolve);
    server.listen(port, host, () => server.close(() => resolve(undefined)));
  });

/** The first free loopback port from `start` on, else 0, which stands for any. */
export const firstFreePort = async (start: number): Promise<number> => {
  for (let port = start; port < start + PORTS_TRIED; port++) {
    if (!(await listenFailure("127.0.0.1", port))) return port;
  }
  return 0;
};
