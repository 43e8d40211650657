export const WORKFLOW_STATUSES = ["running", "completed", "failed", "cancelled"] as const;
export const STEP_STATUSES = ["pending", ...WORKFLOW_STATUSES, "skipped"] as const;
export const LOG_EVENTS = [...STEP_STATUSES, "waiting", "printed"] as const;

/** How much of its steps a workflow's status has: nothing, all but their outputs, or all. */
export const DETAILS = ["summary", "steps", "outputs"] as const;

export type Detail = (typeof DETAILS)[number];
export type WorkflowStatus = (typeof WORKFLOW_STATUSES)[number];
export type StepStatus = (typeof STEP_STATUSES)[number];
export type StepCounts = Record<StepStatus, number>;

/** A step as Redis keeps it. One that has no state there is pending. */
export interface StepState {
  status: StepStatus;
  output?: string;
  value_json?: string;
  /** Why it failed or was skipped. */
  error?: string;
  error_kind?: string;
  job_id?: string;
  /** The public key of the circle that has its job. */
  ran_on?: string;
  started_at?: string;
  ended_at?: string;
}

export interface StepReport extends StepState {
  /** Absent for a step that runs a workflow. */
  runner?: string;
  depends_on: string[];
  /** The step whose workflow this one belongs to. */
  parent?: string;
  on_error?: true;
  value?: unknown;
}

export interface StepDetails extends StepReport {
  payload?: string;
  /** The lines that its script printed. */
  logs: string[];
}

export interface WorkflowSummary {
  workflow_id: string;
  name: string;
  /** The name of the circle or coordinator that it was submitted to. */
  circle: string;
  submitter: string;
  status: WorkflowStatus;
  error?: string;
  counts: StepCounts;
  created_at: string;
  ended_at?: string;
}

export interface WorkflowReport extends WorkflowSummary {
  steps: Record<string, StepReport>;
}

export interface WorkflowPage {
  workflows: WorkflowSummary[];
  next_cursor?: string;
}

export interface LogEntry {
  time: string;
  /** Absent when the entry is about the whole workflow. */
  step?: string;
  /** The status that it took; or `waiting` for a runner; or `printed` by its script. */
  event: (typeof LOG_EVENTS)[number];
  message?: string;
}

export interface LogPage extends Pick<WorkflowSummary, "status" | "counts"> {
  logs: LogEntry[];
  /** Where the next page begins, now or later. */
  next_cursor: number;
  /** Whether entries already wait there. */
  more: boolean;
}

export const hasEnded = ({ status }: { status: StepStatus }): boolean => status !== "pending" && status !== "running";

export const allPending = (steps: number): StepCounts => ({
  pending: steps,
  running: 0,
  completed: 0,
  failed: 0,
  cancelled: 0,
  skipped: 0,
});
