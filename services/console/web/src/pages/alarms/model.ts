import { craftRoute, post } from "../../core/api";
import { levels } from "../../ui/badge";
import { toast } from "../../ui/toast";

/** Who did something, why and when, and until when it holds. */
export interface Act {
  author: string;
  reason?: string;
  time: string;
  until?: string;
}

export interface Alarm {
  parameter: string;
  level: string;
  worst: string;
  count: number;
  time: string;
  raw: string;
  value: string;
  unit: string;
  packet_id: string;
  lane?: number;
  acknowledged?: Act;
  shelved?: Act;
}

export function rank(level: string | undefined): number {
  return levels.findIndex((known) => known === level);
}

export function needsAttention(alarm: Alarm): boolean {
  return !alarm.acknowledged && !alarm.shelved;
}

/** Unacknowledged alarms come first and shelved ones last; within each, the worst. */
export function byUrgency(a: Alarm, b: Alarm): number {
  const group = (alarm: Alarm) => (alarm.shelved ? 2 : alarm.acknowledged ? 1 : 0);
  return group(a) - group(b) || rank(b.level) - rank(a.level) || rank(b.worst) - rank(a.worst) || a.parameter.localeCompare(b.parameter);
}

/** Posts a change to alarms or limits, and says whether it has taken effect. */
export async function change(spacecraft: string, path: string[], body: object, done: string): Promise<void> {
  const { parameters, applied } = await post<{ parameters: string[]; applied: boolean }>(craftRoute(spacecraft, path), body);
  const what = parameters.length === 1 ? parameters.join() : `${parameters.length} parameters`;
  toast(applied ? `${done} ${what}.` : `The change to ${what} is logged, but still waits behind packets.`);
}
