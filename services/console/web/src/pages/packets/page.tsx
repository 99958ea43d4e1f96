import { Panel } from "../../ui/panel";

export function PacketsPage({ spacecraft }: { spacecraft: string }) {
  return <Panel title="Packets">{spacecraft}</Panel>;
}
