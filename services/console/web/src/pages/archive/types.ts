export interface Span {
  from: string;
  to: string;
}

export interface Gap extends Span {
  kind: "sequence" | "time";
  missing?: number;
}

export interface Coverage {
  apid: number;
  key?: number;
  packet_times: boolean;
  spans: Span[];
  gaps: Gap[];
}

export interface Contact {
  id: string;
  link: string;
  start: string;
  end?: string;
  packets: number;
  data_frames: number;
  corrected_symbols: number;
  channels?: { missing: number }[];
  products?: string;
}

export interface ProductSet extends Span {
  id: string;
  link: string;
  author?: string;
  files: { name: string; kind: string; size: number }[];
  notes?: string[];
}

export interface ReceivedFile {
  id: string;
  name: string;
  state: string;
  problem?: string;
  size: number;
  received: number;
  holes: [number, number][];
  updated: string;
}

export interface Job extends Partial<Span> {
  id: string;
  author: string;
  state: string;
  error?: string;
}

export interface Replay extends Job {
  speed: number | "max";
  position?: string;
}

export interface Reprocessing extends Job {
  database?: string;
  read: number;
  total: number;
  values: number;
}

/** The range in view, in milliseconds since 1970. */
export interface Range {
  from: number;
  to: number;
}

export interface RangeProps {
  spacecraft: string;
  range: Range;
}
