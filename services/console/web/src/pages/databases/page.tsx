import { Panel } from "../../ui/panel";

export function DatabasesPage({ spacecraft }: { spacecraft: string }) {
  return <Panel title="Databases">{spacecraft}</Panel>;
}
