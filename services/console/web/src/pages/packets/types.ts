export interface PacketSummary {
  id: string;
  received: string;
  /** A frame of an XTCE stream has no APID or count. */
  apid?: number;
  count?: number;
  size: number;
  link: string;
  vc?: number;
  database: string;
}

export interface Value {
  parameter: string;
  raw: string;
  value: string;
  unit?: string;
  status?: string;
  container?: string;
  bit: number;
  size: number;
  /** Its bit counts in what was joined from segments, not in this packet. */
  joined?: boolean;
  archived: boolean;
  alone?: string;
}

export interface Decision {
  kind: string;
  name: string;
  taken: boolean;
  reason?: string;
  depth: number;
}

export interface Explained extends PacketSummary {
  stream?: string;
  hex: string;
  trace: string;
  decoded_with: string;
  problem?: string;
  result: string;
  container: string;
  archived_container?: string;
  decisions: Decision[];
  values: Value[];
}
