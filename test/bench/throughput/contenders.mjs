// Each contender has a worker in another process, and a `run` that submits one job and awaits its result.

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { Dispatcher } from "../../../dist/lib/index.js";
import { installPeers } from "../support/peers.mjs";
import { startActor, startProcess } from "../support/processes.mjs";

const PEER_WORKER = fileURLToPath(new URL("peer-worker.mjs", import.meta.url));
/** The peers work on as many jobs at once as are in flight, which is their fastest. Ours keeps its default of one. */
const PEER_CONCURRENCY = 64;

export const circles = async (redis) => {
  const worker = await startActor(redis.url, `02${"ab".repeat(32)}`);
  const dispatcher = await Dispatcher.connect({
    redisUrl: redis.url,
    callerId: "bench",
    workerId: `02${"ab".repeat(32)}`,
  });
  const run = async () => assert.equal(await dispatcher.newJob().script("let x = 40; x + 2").awaitResponse(), "42");
  const increment = (key) =>
    dispatcher.newJob().script("db::set(input, (db::get(input) ?? 0) + 1)").input(key).awaitResponse();
  return { name: "circles", worker, run, increment, close: () => dispatcher.close() };
};

export const beeQueue = async (redis) => {
  const { require, worker, connection } = await startPeer("bee-queue", ["bee-queue@2.0.0"], redis);
  const queue = new (require("bee-queue"))("bee", { redis: connection, isWorker: false });
  await queue.ready();
  // A job's own events can come before `save` has its id, and are then lost, so listen on the queue.
  const results = new Map();
  const slot = (id) => results.get(id) ?? results.set(id, withResolver()).get(id);
  queue.on("job succeeded", (id, result) => slot(id).resolve(result));
  const run = async () => {
    const { id } = await queue.createJob({}).save();
    assert.equal(await slot(id).promise, 42);
    results.delete(id);
  };
  return { name: "Bee-Queue", worker, run, close: () => queue.close() };
};

export const bullmq = async (redis) => {
  const { require, worker, connection } = await startPeer("bullmq", ["bullmq@6.7.12", "ioredis@6.2.0"], redis);
  const { Queue, QueueEvents } = require("bullmq");
  const queue = new Queue("bull", { connection }).setMaxListeners(0);
  const events = new QueueEvents("bull", { connection }).setMaxListeners(0);
  await events.waitUntilReady();
  const run = async () => assert.equal(await (await queue.add("job", {})).waitUntilFinished(events), 42);
  return { name: "BullMQ", worker, run, close: () => Promise.all([queue.close(), events.close()]) };
};

export const startPeer = async (name, packages, { port }) => {
  const { folder, require } = installPeers(packages);
  const worker = await startProcess(
    process.execPath,
    [PEER_WORKER, folder, name, `${port}`, `${PEER_CONCURRENCY}`],
    "ready",
  );
  return { require, worker, connection: { host: "127.0.0.1", port } };
};

const withResolver = () => {
  const slot = {};
  slot.promise = new Promise((resolve) => {
    slot.resolve = resolve;
  });
  return slot;
};
