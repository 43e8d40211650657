import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

/** Holds a loopback port until `release` is called. */
export const holdPort = async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  return { port: (server.address() as AddressInfo).port, release: () => new Promise((done) => server.close(done)) };
};

export const freePort = async () => {
  const { port, release } = await holdPort();
  await release();
  return port;
};
