import type { ClaimLoop } from "./claim-loop.js";
import { type Enlistment, enlist } from "./enlist.js";
import type { ActorSettings } from "./launch-protocol.js";
import { ThreadCrew } from "./threads/thread-crew.js";

export interface ScriptActorOptions extends Omit<Enlistment, "createCrew" | "concurrency"> {
  settings: ActorSettings;
  /** The name of the store. The circle's key unless given. */
  storeName?: string;
  onPrint(jobId: string, line: string): void;
}

/** Our own actor, which runs scripts on threads. */
export const startScriptActor = (options: ScriptActorOptions): Promise<ClaimLoop> => {
  const { workerId, storeName = workerId, settings, onPrint } = options;
  return enlist({
    ...options,
    concurrency: settings.concurrency,
    createCrew: (host, { session_ttl }) =>
      new ThreadCrew(host, { workerId, storeName, settings, onPrint, sessionTtlSeconds: session_ttl }),
  });
};
