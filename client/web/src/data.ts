// What the command sends: see client/cli/study/views.cc. Any text in it may be a user's own, and
// is only ever set as text.

export interface ColumnData {
  name: string;
  csvName: string;
  role: "variable" | "minimize" | "maximize" | "constraint" | "uncertainty" | "detail" | "time";
  unit: string;
  isLog: boolean;
  order: string[];
  threshold?: number;
  target?: number;
  /** Doubles in base 64. NaN stands for none, and with `labels` each is a place in those. */
  values: string;
  largeIntegers?: [row: number, digits: string][];
  labels?: string[];
  csvLabels?: string[];
}

/** The rows from `firstRow` on. Those past the history are solutions, and are sent each time. */
export interface TableData {
  firstRow: number;
  historySize: number;
  leftOut: number;
  columns: ColumnData[];
  numbers: number[];
  kinds: number[];
  causes: number[];
  voided: number[];
  front: number[];
  knee: number | null;
}

export interface Checkpoint {
  evaluations: number;
  seconds: number | null;
  frontSize: number;
  hypervolume: number;
  best: number[];
}

export interface ProgressData {
  convergence: Checkpoint[];
  outlook: "early" | "improving" | "slowing" | "level" | "exact";
  evidence: string;
}

export interface Effect {
  variable: string;
  importance: number;
  levels: (number | string)[];
  outputs: number[];
}

export interface ExplanationData {
  objectives: { name: string; trust: string; effects: Effect[]; sentences: string[] }[];
  front: string[];
  caveats: string[];
}

export interface Failure {
  cause: number;
  headline: string;
  example: string;
  evaluation: number;
  failed: number;
  recovered: number;
  workers: string[];
  place: string;
  variables: string[];
}

export interface WorkerData {
  name: string;
  slots: number;
  attempts: number;
  failures: number;
  busySeconds: number;
  slotSeconds: number;
}

export type Bar = [
  worker: number,
  slot: number,
  start: number,
  seconds: number,
  evaluation: number,
  failed: boolean,
];

export interface WorkersData {
  workers: WorkerData[];
  bars: Bar[];
  isSample: boolean;
}

/** The API's Job, in which 64-bit integers are text. */
export interface Status {
  id: string;
  name: string;
  state: string;
  detail: string;
  exact: boolean;
  blackBox: boolean;
  createTime: string;
  endReason: string;
  thresholds: Record<string, number>;
  advice: string[];
  search: { maxEvaluations: string; maxSeconds?: number; parallelism: number };
  progress: {
    evaluations: string;
    failed: string;
    frontSize: string;
    elapsedSeconds: number;
    workers: number;
    lastError: string;
    workerUse?: {
      mostSlots: number;
      slotSeconds: number;
      idleForParallelismSeconds: number;
      idleForOrderSeconds: number;
    };
  };
}

export function isRunning(status: Status): boolean {
  return status.state === "JOB_STATE_RUNNING";
}
