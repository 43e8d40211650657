import { useState } from "preact/hooks";
import type { Played } from "../../results.js";
import { useSession } from "../../session.js";

const MAX_ENTRIES = 100;

export interface Entry {
  number: number;
  circle: string;
  script: string;
  /** Absent while it runs. */
  ended?: { seconds: number; played?: Played; refusal?: string };
}

/** The console's state. */
export interface Transcript {
  entries: Entry[];
  draft: string;
  setDraft: (text: string) => void;
  run: (circle: string, script: string) => Promise<void>;
  clear: () => void;
}

export const useTranscript = (): Transcript => {
  const { call } = useSession();
  const [entries, setEntries] = useState<Entry[]>([]);
  const [draft, setDraft] = useState("");

  const run = async (circle: string, script: string): Promise<void> => {
    const entry: Entry = { number: (entries.at(-1)?.number ?? 0) + 1, circle, script };
    setEntries((all) => [...all, entry].slice(-MAX_ENTRIES));
    const start = performance.now();
    const outcome = await call("circle_play", { name: circle, script }).then(
      (played) => ({ played }),
      (error: Error) => ({ refusal: error.message }),
    );
    const ended = { ...outcome, seconds: (performance.now() - start) / 1000 };
    setEntries((all) => all.map((other) => (other === entry ? { ...entry, ended } : other)));
  };
  return { entries, draft, setDraft, run, clear: () => setEntries([]) };
};
