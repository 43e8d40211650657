import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";

/** Holds a loopback port until `release` is called. */
export const holdPort = async () => {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  return { port: (server.address() as AddressInfo).port, release: () => new Promise((done) => server.close(done)) };
};

const BLOCKS = { first: 10_000, size: 1000, count: 20 };

const canListen = (port: number) =>
  new Promise<boolean>((resolve) => {
    const probe = createServer().once("error", () => resolve(false));
    probe.listen(port, "127.0.0.1", () => probe.close(() => resolve(true)));
  });

/**
 * A port that stays free until it is used. The system could give one of its own choosing to any new socket, so each test
 * worker takes them in turn from its own block, below the system's range.
 */
export const freePort = async () => {
  const block = BLOCKS.first + (Number(process.env.VITEST_POOL_ID ?? 0) % BLOCKS.count) * BLOCKS.size;
  for (let tries = 0; tries < BLOCKS.size; tries++) {
    const turn = Number(process.env.TEST_PORT_TURN ?? process.pid) + 1;
    process.env.TEST_PORT_TURN = `${turn}`;
    const port = block + (turn % BLOCKS.size);
    if (await canListen(port)) return port;
  }
  throw new Error(`None of the ${BLOCKS.size} ports from ${block} is free.`);
};
