import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { Call } from "./api.js";
import type { Circle } from "./results.js";

/** What every view has at hand. */
export interface Session {
  call: Call;
  circles: Circle[];
  /** Waits for something that the user asked for, and says how it went: its own words, or its error. */
  report: (work: Promise<string | undefined>) => Promise<void>;
}

export const SessionContext = createContext<Session>(undefined as never);

export const useSession = (): Session => useContext(SessionContext);

export const useCircle = (name: string | undefined): Circle | undefined =>
  useSession().circles.find((circle) => circle.name === name);
