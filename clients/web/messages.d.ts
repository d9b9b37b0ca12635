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
}

interface Priority {
  component: string;
  label: string;
  unavailability: number;
}

interface LiveOutput extends Value {
  label: string;
  risk_ratio?: Real;
  nominal_unavailability?: number;
  status_certain: boolean;
  thresholds: { warning?: number; alarm?: number; warning_ratio?: number; alarm_ratio?: number };
  ranked: boolean;
  restore_first: Priority[];
  protect_now: Priority[];
  single_points: Priority[];
  single_point_count?: number;
}

interface Change {
  component: string;
  condition?: string;
  unavailability?: number;
  house_event?: boolean;
  since?: string;
}

interface Update {
  cause: string;
  revision: number;
  time: string;
  outputs: LiveOutput[];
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
  is_house_event: boolean;
  change?: Change;
  unavailability?: number;
}

interface Replies {
  GetEngine: { demo: boolean; may_write: boolean };
  ListModels: { models: { names: string[] }[]; next_page_token: string };
  GetState: { components: ComponentState[]; component_count: number };
  GetHistory: { entries: HistoryEntry[]; preceding?: HistoryEntry; next_page_token: string };
  WhatIf: { revision: number; current: LiveOutput[]; outputs: LiveOutput[] };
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
