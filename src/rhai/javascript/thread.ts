import { pathToFileURL } from "node:url";
import { parentPort, workerData } from "node:worker_threads";
import { isRecord } from "../../base/data/data-text.js";
import { messageOf } from "../../base/errors.js";
import type { Exports, Reply, Request, ThreadData } from "./protocol.js";

/** The thread that hosts one JavaScript module. It has an event loop to itself, which the script's thread cannot offer. */
const serve = async ({ path, port, flag }: ThreadData): Promise<void> => {
  const wake = (): void => {
    Atomics.add(flag, 0, 1);
    Atomics.notify(flag, 0);
  };
  process.on("exit", wake);
  const { default: main, ...named } = await import(pathToFileURL(path).href);
  const members: Record<string, unknown> = { ...(isRecord(main) ? main : {}), ...named };
  port.on("message", async (request: Request | null) => {
    if (!request) return;
    const { name, args } = request;
    try {
      const value: unknown = await Reflect.apply(members[name] as () => unknown, members, args);
      port.postMessage({ value } satisfies Reply);
    } catch (error) {
      port.postMessage({ error: messageOf(error) } satisfies Reply);
    }
    wake();
  });
  parentPort?.postMessage(describe(members));
};

const describe = (members: Record<string, unknown>): Exports => {
  const exports: Exports = { functions: {}, constants: {} };
  for (const [name, member] of Object.entries(members)) {
    if (typeof member === "function") exports.functions[name] = member.length;
    else if (isData(member)) exports.constants[name] = member;
  }
  return exports;
};

const isData = (value: unknown): boolean => {
  try {
    structuredClone(value);
    return true;
  } catch {
    return false;
  }
};

void serve(workerData);
