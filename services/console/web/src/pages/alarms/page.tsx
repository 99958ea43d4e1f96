import { Panel } from "../../ui/panel";

export function AlarmsPage({ spacecraft }: { spacecraft: string }) {
  return <Panel title="Alarms">{spacecraft}</Panel>;
}
