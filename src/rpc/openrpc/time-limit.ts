import { createContext, Script } from "node:vm";

/** Makes a function that runs synchronous work, and gives nothing if that is too slow. Only `vm` can stop a regular expression. */
export const timeLimit = (milliseconds: number): (<Result>(work: () => Result) => Result | undefined) => {
  const script = new Script("work()");
  const context = createContext();
  return (work) => {
    const before = process.cpuUsage();
    // The limit goes by the clock, so work that was only kept from a core gets another try.
    while (process.cpuUsage(before).user / 1000 < milliseconds / 2) {
      try {
        return script.runInContext(Object.assign(context, { work }), { timeout: milliseconds });
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      } finally {
        context.work = undefined;
      }
    }
    return undefined;
  };
};
