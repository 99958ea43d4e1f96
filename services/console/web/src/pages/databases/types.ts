export interface Place {
  file: string;
  line: number;
}

export interface Problem extends Place {
  severity: "error" | "warning" | "note";
  kind?: string;
  message: string;
}

export interface Disabled extends Place {
  what: string;
}

export interface Database {
  version: string;
  files: { name: string; size: number }[];
  settings: Record<string, unknown>;
  counts: { parameters: number; containers: number; commands: number };
  problems: Problem[];
  disabled: Disabled[] | null;
}

export interface Pushed extends Database {
  new: boolean;
  lane_conflicts: Problem[] | null;
}

export interface Version {
  version: string;
  pushed: string;
  author: string;
  reason?: string;
}

export interface VersionList {
  active: string;
  rollback?: string;
  versions: Version[] | null;
  activations: { version: string; time: string; cause: string; author: string; reason?: string }[] | null;
}

/** A stretch of a packet. Its bit counts from the start unless from is set, and its bits are -1 if they vary. */
export interface LayoutField {
  name: string;
  from?: string;
  bit: number;
  bits: number;
  encoding?: string;
  note?: string;
  container: string;
}

export function formatPlace({ file, line }: Place): string {
  return line > 0 ? `${file}:${line}` : file;
}

export function formatBits(bits: number): string {
  return bits < 0 ? "varies" : String(bits);
}
