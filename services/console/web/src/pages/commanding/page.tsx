import { Panel } from "../../ui/panel";

export function CommandingPage({ spacecraft }: { spacecraft: string }) {
  return <Panel title="Commanding">{spacecraft}</Panel>;
}
