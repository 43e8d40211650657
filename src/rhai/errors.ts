/** A place in a script. Lines and positions count from 1, positions in characters. */
export interface Location {
  line?: number;
  position?: number;
  /** The name that the script was compiled under, or a module's path. */
  file?: string;
}

/** A call that an error passed through: the function's name, and the place that called it. */
export interface CallFrame extends Location {
  name: string;
}

export interface RhaiErrorDetails extends Location {
  chain?: readonly CallFrame[];
  /** Whether `try` in a script must let the error pass. */
  fatal?: boolean;
  cause?: unknown;
}

/** A script did not compile, or failed. A host function can throw one to choose the kind. */
export class RhaiError extends Error {
  override readonly name: string = "RhaiError";
  /** Rhai's name for the error, such as `ErrorArithmetic`; or `Timeout`, `Cancelled` or `OutOfMemory`. */
  readonly kind: string;
  readonly line: number | undefined;
  readonly position: number | undefined;
  readonly file: string | undefined;
  /** The innermost call comes first. */
  readonly chain: readonly CallFrame[];
  readonly fatal: boolean;

  constructor(kind: string, message: string, details: RhaiErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.kind = kind;
    this.line = details.line;
    this.position = details.position;
    this.file = details.file;
    this.chain = details.chain ?? [];
    this.fatal = details.fatal ?? false;
  }

  /** The message with its position and the call chain. */
  get fullMessage(): string {
    return describeError(this.message, this, this.chain);
  }
}

/** What a closure is called in a call chain. */
export const CLOSURE_NAME = "<closure>";
/** Begins the name of an `import` in a call chain. */
export const MODULE_PREFIX = "module ";

const SHOWN_FRAMES = 10;

export const describeError = (message: string, where: Location, chain: readonly CallFrame[]): string => {
  const lines = chain.slice(0, SHOWN_FRAMES).map((frame) => describeCall(frame.name) + describeLocation(frame));
  if (chain.length > SHOWN_FRAMES) lines.push(`and ${chain.length - SHOWN_FRAMES} more calls`);
  return [message + describeLocation(where), ...lines].join("\n");
};

export const describeCall = (name: string): string => {
  if (name === CLOSURE_NAME) return "in closure call";
  return name.startsWith(MODULE_PREFIX) ? `in ${name}` : `in call to function '${name}'`;
};

const describeLocation = ({ line, position }: Location): string =>
  line === undefined ? "" : ` (line ${line}, position ${position})`;
