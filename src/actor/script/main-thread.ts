import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import type { Outcome, StoreListing, StoreRead, StoreValues } from "../../dispatcher/work.js";
import { RhaiError } from "../../rhai/errors.js";
import { SLOT, type StoreAnswer, type ThreadData, type ThreadMessage } from "../threads/thread-protocol.js";

const WAIT_SLICE_MS = 20;

/** The main thread, as a script thread sees it. Outcomes are gathered, since a message costs as much as a small job. */
export class MainThread {
  #outcomes: Outcome[] = [];
  #reads = 0;

  constructor(
    private readonly port: MessagePort,
    private readonly data: Pick<ThreadData, "shared" | "answers">,
  ) {}

  /** False if the job has been taken back. */
  begin(number: number): boolean {
    const { shared } = this.data;
    Atomics.store(shared, SLOT.stop, 0);
    return Atomics.compareExchange(shared, SLOT.next, number, (number + 1) | 0) === number;
  }

  /** Asked while a job takes its time, which is also when the jobs before it must stop waiting for it. */
  wantsStop(): boolean {
    this.flush();
    return Atomics.load(this.data.shared, SLOT.stop) !== 0;
  }

  report(outcome: Outcome): void {
    this.#outcomes.push(outcome);
  }

  flush(): void {
    if (this.#outcomes.length > 0) this.#send({});
  }

  print(jobId: string, line: string): void {
    this.#send({ print: { jobId, line } });
  }

  /** Blocks until the answer comes, or `checkpoint` throws. */
  read(request: StoreRead, checkpoint: () => void): StoreValues | StoreListing {
    this.#reads = (this.#reads + 1) | 0;
    this.#send({ read: { number: this.#reads, request } });
    for (;;) {
      const seen = Atomics.load(this.data.shared, SLOT.answered);
      const answer = receiveMessageOnPort(this.data.answers)?.message as StoreAnswer | undefined;
      if (answer?.number === this.#reads) {
        if (answer.reply) return answer.reply;
        throw new RhaiError("ErrorSystem", `The store cannot be read. ${answer.error}`, { fatal: true });
      }
      checkpoint();
      if (!answer) Atomics.wait(this.data.shared, SLOT.answered, seen, WAIT_SLICE_MS);
    }
  }

  #send(message: Omit<ThreadMessage, "outcomes">): void {
    this.port.postMessage({ ...message, outcomes: this.#outcomes } satisfies ThreadMessage);
    this.#outcomes = [];
  }
}
