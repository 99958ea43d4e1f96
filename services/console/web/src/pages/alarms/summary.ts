import { Store, useStore } from "../../core/store";

/** A spacecraft's alarms in brief. Only shelved includes shelved ones. */
export interface AlarmSummary {
  name: string;
  /** Why the alarms are not known. */
  problem?: string;
  level?: string;
  parameter?: string;
  active: number;
  unacknowledged: number;
  shelved: number;
}

export interface AlarmSummaries {
  data?: { spacecraft: AlarmSummary[] };
  error?: Error;
}

/** The indicator in the top bar keeps this current, so that a tab asks only once. */
export const alarmSummaries = new Store<AlarmSummaries>({});

export function useAlarmSummaries(): AlarmSummaries {
  return useStore(alarmSummaries);
}
