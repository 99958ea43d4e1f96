import { Panel } from "../../ui/panel";

export function ArchivePage({ spacecraft }: { spacecraft: string }) {
  return <Panel title="Archive">{spacecraft}</Panel>;
}
