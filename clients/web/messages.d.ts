// The parts of the API's messages that the console reads. The proto files describe them.

/** A number that is not finite comes as text. */
type Real = number | "NaN" | "Infinity";

interface Value {
  output: string;
  kind: string;
  unavailability: Real;
  availability: Real;
  interval: { low: number; high: number };
  status: string;
  frequency_per_year?: number;
}

interface Priority {
  component: string;
  label: string;
  unavailability: number;
  frequency_per_year?: number;
}

interface Share {
  label: string;
  frequency_per_year: number;
  share: number;
}

interface LiveOutput extends Value {
  label: string;
  risk_ratio?: Real;
  nominal_unavailability?: number;
  status_certain: boolean;
  thresholds?: {
    warning?: number;
    alarm?: number;
    warning_ratio?: number;
    alarm_ratio?: number;
    accumulated_limit?: number;
  };
  final: boolean;
  ranked: boolean;
  restore_first: Priority[];
  protect_now: Priority[];
  single_points: Priority[];
  single_point_count?: number;
  is_total: boolean;
  frequency_interval?: { low: number; high: number };
  nominal_frequency_per_year?: number;
  accumulated_probability?: number;
  accumulating_since?: string;
  allowed_hours?: Real;
  initiators: (Share & { initiator: string })[];
  sequences: (Share & { sequence: string })[];
}

interface Change {
  component: string;
  condition?: string;
  unavailability?: number;
  house_event?: boolean;
  frequency_per_year?: number;
  phase?: string;
  since?: string;
}

interface Update {
  cause: string;
  revision: number;
  time: string;
  outputs: LiveOutput[];
  output_count: number;
  model_id: string;
  superseded: boolean;
  problem: string;
}

interface HistoryEntry {
  cause: string;
  revision: number;
  time: string;
  changes: Change[];
  author: string;
  unchanged: boolean;
  passed_over: { change: Change }[];
  outputs: Value[];
}

interface ComponentState {
  component: string;
  label: string;
  kind: string;
  change?: Change;
  unavailability?: number;
  frequency_per_year?: number;
  phases: string[];
  held_by: string[];
}

interface PeriodRisk {
  output: string;
  start_time: string;
  accumulated_probability: number;
  peak_frequency_per_year: number;
}

interface Task {
  change: Change;
  start_hours: number;
  end_hours: number;
  label: string;
}

interface Step {
  start_hours: number;
  end_hours: number;
  frequency_per_year: number;
}

interface Overlap {
  step: Step;
  tasks: { task: number; frequency_without_per_year: number; frequency_alone_per_year: number }[];
}

interface RiskProfile {
  output: string;
  nominal_frequency_per_year: number;
  steps: Step[];
  peak?: Step;
  accumulated_probability: number;
  accumulated_limit: number;
  overlaps: Overlap[];
  exact: boolean;
}

interface Schedule {
  tasks: Task[];
  origin: string;
  profiles: RiskProfile[];
  revision?: number;
  model_id: string;
  warnings: { file: string; line: number; message: string }[];
}

interface Replies {
  GetEngine: { demo: boolean; may_write: boolean };
  ListModels: { models: { names: string[] }[]; next_page_token: string };
  GetState: { components: ComponentState[]; component_count: number };
  GetHistory: { entries: HistoryEntry[]; preceding?: HistoryEntry; periods: PeriodRisk[]; next_page_token: string };
  WhatIf: { revision: number; current: LiveOutput[]; outputs: LiveOutput[] };
  Schedule: Schedule;
  ApplyChanges: { revision: number };
  Forecast: {
    nominal_time_hours?: number | "Infinity";
    outputs: {
      points: (Omit<Value, "output" | "status"> & { hours: number })[];
      expected_downtime_hours: number;
      expected_downtime_interval: { high: number };
      nominal_downtime_hours?: number;
      sequence: boolean;
      exact: boolean;
    }[];
  };
}
