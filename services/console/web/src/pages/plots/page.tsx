import { Panel } from "../../ui/panel";

export function PlotsPage({ spacecraft }: { spacecraft: string }) {
  return <Panel title="Plots">{spacecraft}</Panel>;
}
