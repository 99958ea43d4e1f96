import "./packets.css";
import { useLocation } from "../../core/location";
import { Empty } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { PacketList } from "./list";
import { PacketView } from "./packet";

export function PacketsPage({ spacecraft }: { spacecraft: string }) {
  const { query } = useLocation();
  const id = query.get("id") ?? undefined;
  return (
    <div class="columns grow">
      <PacketList spacecraft={spacecraft} chosen={id} />
      {id ? (
        <PacketView key={id} spacecraft={spacecraft} id={id} received={query.get("received") ?? undefined} />
      ) : (
        <Panel title="Packet" grow>
          <Empty title="Choose a packet">Its bytes appear here, with the values that they gave.</Empty>
        </Panel>
      )}
    </div>
  );
}
