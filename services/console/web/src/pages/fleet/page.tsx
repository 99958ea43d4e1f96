import { Panel } from "../../ui/panel";

export function FleetPage({ spacecraft }: { spacecraft: string }) {
  return <Panel title="Fleet">{spacecraft}</Panel>;
}
