// The bodies of internal/api/commanding.go and its neighbours.

export interface Argument {
  name: string;
  value: string;
}

export interface Act {
  author: string;
  reason?: string;
  time: string;
}

export interface Step extends Act {
  kind: string;
  stage?: string;
  result?: string;
  message?: string;
}

export interface HistoryStep extends Step {
  id?: string;
  name?: string;
  arguments?: Argument[];
  packet?: string;
  void?: boolean;
}

export interface Risk {
  significance?: string;
  hazardous?: boolean;
}

/** A command or a file in the queue, or as a dry run shows it. */
export interface Entry extends Risk {
  id: string;
  name: string;
  arguments?: Argument[];
  author: string;
  reason?: string;
  requested: string;
  state: string;
  done: boolean;
  message?: string;
  database: string;
  packet?: string;
  vc: number;
  warning?: string;
  needs_confirmation?: boolean;
  needs_approval?: boolean;
  values?: (Argument & { raw: string; origin: string })[];
  notes?: string[];
  not_before?: string;
  expires?: string;
  single_step?: boolean;
  batch?: string;
  source?: string;
  transfer?: boolean;
  size?: number;
  progress?: number;
  trace_id?: string;
  steps?: Step[];
}

/** The answer to a request for entries. Only a command file's has a report. */
export interface Submitted {
  commands: Entry[] | null;
  fingerprint?: string;
  repeat?: boolean;
  report?: string;
  errors?: number;
  problems?: { line: number; warning: boolean; message: string }[];
}

export interface Channel {
  vc: number;
  state: string;
  suspended?: boolean;
  alert?: string;
  vs: number;
  outstanding: number;
  window: number;
  timeout: string;
  transmission_limit: number;
  clcw?: { received: string; report: number; lockout: boolean; wait: boolean; retransmit: boolean; no_rf: boolean; no_bit_lock: boolean };
}

export interface Queue {
  held?: Act;
  earlier_holds?: Act[];
  inhibited?: Act;
  mode: string;
  uplink: { kind: string; address: string; connected: boolean; problem?: string; writes: number; retransmissions: number; cop1?: Channel[] };
  waiting_for?: string;
  active: Entry[];
  waiting: Entry[];
  length: number;
}

export interface ArgumentDefinition {
  name: string;
  type: string;
  unit?: string;
  description?: string;
  allowed?: string;
  labels?: string[];
  default?: string;
  optional?: boolean;
}

export interface Definition extends Risk {
  name: string;
  description?: string;
  arguments: ArgumentDefinition[];
}

export interface Definitions {
  database: string;
  commands: Definition[];
}
