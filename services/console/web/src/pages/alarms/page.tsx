import "./alarms.css";
import { useState } from "preact/hooks";
import { AlarmHistory } from "./history";
import { LimitChanges } from "./limits";
import { AlarmList } from "./list";

export function AlarmsPage({ spacecraft }: { spacecraft: string }) {
  const [changes, setChanges] = useState(0);
  return (
    <>
      <AlarmList spacecraft={spacecraft} onChange={() => setChanges((n) => n + 1)} />
      <div class="columns alarms-below">
        <AlarmHistory spacecraft={spacecraft} changes={changes} />
        <LimitChanges spacecraft={spacecraft} />
      </div>
    </>
  );
}
