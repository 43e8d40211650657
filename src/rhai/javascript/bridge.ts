import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { packagePath } from "../../base/package-path.js";
import { heapLimits } from "../../base/thread-heap.js";
import { fatal } from "../fault.js";
import { DEFAULT_LIMITS } from "../limits.js";
import type { Meter } from "../meter.js";
import type { Exports, Reply, Request, ThreadData } from "./protocol.js";

const LOAD_TIMEOUT_MS = 30_000;
const MS_BETWEEN_PROBES = 200;
/** What a thread needs before the module has allocated anything. */
const HEAP_FOR_NODE_MB = 32;

export interface BridgeOptions {
  /** What the module may keep on its heap. */
  memoryMb?: number;
  /** Drops what the module writes to standard output. */
  quiet?: boolean;
}

interface Thread {
  worker: Worker;
  port: MessagePort;
  flag: Int32Array;
}

/** Calls a JavaScript module on a thread of its own, and blocks until it answers, so that scripts need no `await`. */
export class Bridge {
  readonly #path: string;
  readonly #options: BridgeOptions;
  #thread: Thread | undefined;

  constructor(path: string, options: BridgeOptions = {}) {
    this.#options = options;
    this.#path = path;
  }

  load(): Promise<Exports> {
    const { worker } = this.#start();
    return new Promise<Exports>((resolve, reject) => {
      const timer = setTimeout(
        () => reject(new Error(`it did not load within ${LOAD_TIMEOUT_MS / 1000} s`)),
        LOAD_TIMEOUT_MS,
      );
      for (const event of ["message", "exit"]) worker.once(event, () => clearTimeout(timer));
      worker.once("message", resolve).once("error", reject);
      worker.once("exit", () => reject(new Error("it ended while loading")));
    });
  }

  /** A call that the script stops waiting for ends the thread, so that none of it runs on into the next script. */
  call(meter: Meter, request: Request): unknown {
    const { port, flag } = this.#thread && Atomics.load(this.#thread.flag, 0) === 0 ? this.#thread : this.#start();
    port.postMessage(request);
    let reply: Reply | undefined;
    try {
      while (!meter.wait(flag, MS_BETWEEN_PROBES)) {
        if (!hasPeer(port) && Atomics.load(flag, 0) === 0) {
          throw fatal("OutOfMemory", `The module of ${request.name} ran out of memory (limits.memory_mb)`);
        }
      }
      Atomics.sub(flag, 0, 1);
      reply = receiveMessageOnPort(port)?.message;
    } finally {
      if (!reply) this.close();
    }
    if (!reply) throw new Error(`The module of ${request.name} exited or crashed during the call`);
    if ("error" in reply) throw new Error(reply.error);
    return reply.value;
  }

  /** The next call loads the module afresh. */
  close(): void {
    this.#thread?.port.close();
    void this.#thread?.worker.terminate();
    this.#thread = undefined;
  }

  #start(): Thread {
    this.close();
    const { port1, port2 } = new MessageChannel();
    const workerData: ThreadData = { path: this.#path, port: port2, flag: new Int32Array(new SharedArrayBuffer(4)) };
    const { memoryMb = DEFAULT_LIMITS.memoryMb, quiet = false } = this.#options;
    const worker = new Worker(packagePath("dist/bin/rhai-module.js"), {
      workerData,
      transferList: [port2],
      stdout: quiet,
      resourceLimits: heapLimits(memoryMb + HEAP_FOR_NODE_MB),
    });
    const thread = { worker, port: port1, flag: workerData.flag };
    // A crash is reported by the call that it interrupts.
    worker.on("error", () => {});
    worker.once("exit", () => {
      if (this.#thread === thread) this.close();
    });
    worker.unref();
    this.#thread = thread;
    return thread;
  }
}

/**
 * A thread whose heap is full ends without a word, and a blocked thread hears no events. Node answers `false` to a
 * message that nobody can receive; should it stop doing so, the call waits for its timeout instead.
 */
const hasPeer = (port: MessagePort): boolean => (port.postMessage(null) as unknown) !== false;
