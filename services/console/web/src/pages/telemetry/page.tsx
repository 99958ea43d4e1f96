import { Panel } from "../../ui/panel";

export function TelemetryPage({ spacecraft }: { spacecraft: string }) {
  return <Panel title="Telemetry">{spacecraft}</Panel>;
}
