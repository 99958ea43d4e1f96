import { LiveStream } from "./live-stream";

export { liveNow } from "./live-stream";

/** A value of a parameter. An integer too large for a number comes as text, and so does NaN. */
export interface Sample {
  /** Qualified, with its array indexes. */
  parameter: string;
  raw: number | string;
  /** An enumeration's is its label. It is null if the raw value gives none. */
  value: number | string | boolean | null;
  /** The value as the database would have it shown, if it says. */
  text?: string;
  unit: string | null;
  /** The alarm level. It is empty when nothing checks the value, as in a replay. */
  alarm: string | null;
  /** What is wrong with the sample; empty for a good one. */
  status: string | null;
  time: string;
  received: string;
  /** When it goes stale, by the server's clock. */
  expires?: string;
  packet_id: string;
  database: string;
}

/** A field of a database. An array's name has empty brackets. */
export interface Parameter {
  name: string;
  type: string;
  unit?: string;
  description?: string;
}

/** What a name that was asked for stands for. */
export interface Match {
  name: string;
  parameters: Parameter[];
  problem?: string;
}

export interface Listener {
  /** Gets the current values (which it may have seen before) at each connection, then every new sample. */
  onSample: (sample: Sample, current: boolean) => void;
  /** A change of level comes just after the sample that caused it. */
  onAlarm?: (parameter: string, level: string) => void;
  /** Samples were missed. The archive has them. */
  onGap?: () => void;
  /** Called at each connection and each change of database. */
  onMatch?: (match: Match) => void;
  /** Called each second, with the reason if limits are not being checked. */
  onHeartbeat?: (unchecked: string | undefined) => void;
  /** The replay is over. */
  onEnd?: (state: string) => void;
  /** The server will not stream what was asked for. */
  onRefusal?: (error: Error) => void;
}

const streams = new Map<string, LiveStream>();

/** Follows parameters, live or in a replay, until the returned function is called. Subscriptions share one request. */
export function subscribe(spacecraft: string, parameters: readonly string[], listener: Listener, replay?: string): () => void {
  const key = JSON.stringify([spacecraft, replay]);
  const stream = streams.get(key) ?? new LiveStream(spacecraft, replay, () => streams.delete(key));
  streams.set(key, stream);
  return stream.add(parameters, listener);
}
