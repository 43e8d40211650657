import type { Logger } from "pino";

const LONGEST_ERROR = 500;
/** Lines this close together are one report. */
const REPORT_MS = 1000;

/** Logs what an actor writes, and picks from it the line that best explains a crash. */
export class ActorOutput {
  #last: { line: string; at: number; namesAnError: boolean } | undefined;

  constructor(private readonly logger: Logger) {}

  get lastError(): string | undefined {
    return this.#last?.line;
  }

  add(line: string, stream: "stdout" | "stderr"): void {
    this.logger.info({ source: "actor" }, line);
    const text = line.slice(0, LONGEST_ERROR).trim();
    if (stream === "stdout" || !text || /^at .*:\d+|^at .*\)$/.test(text)) return;
    // Runtimes follow the cause with a stack and a version line.
    const namesAnError = /error|exception|fatal|panic/i.test(text);
    const at = performance.now();
    const followsAnError = this.#last?.namesAnError && at - this.#last.at < REPORT_MS;
    if (namesAnError || !followsAnError) this.#last = { line: text, at, namesAnError };
  }
}
