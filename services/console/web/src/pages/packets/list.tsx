import { useRef } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { formatCount } from "../../core/format";
import { href, setQuery, useLocation } from "../../core/location";
import { useResource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Empty, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { Filters } from "./filters";
import type { PacketSummary } from "./types";

interface Index {
  packets: PacketSummary[];
  next?: string;
}

/** The newest packets. It holds still while one is chosen, so that the rows stay where they are. */
export function PacketList({ spacecraft, chosen }: { spacecraft: string; chosen?: string }) {
  const { query } = useLocation();
  const [from, to, cursor] = ["from", "to", "cursor"].map((name) => query.get(name) ?? undefined);
  const following = !cursor && (query.get("follow") ?? String(!chosen)) === "true";
  const url = craftRoute(spacecraft, ["packets", "index"], { apid: query.getAll("apid"), from, to, cursor });
  const shown = useRef<{ url?: string; data?: Index }>({});
  const held = !following && shown.current.url === url;
  const fetched = useResource<Index>(held ? undefined : url, { everyMs: following ? 1000 : undefined });
  if (fetched.data) shown.current = { url, data: fetched.data };
  const index = { ...fetched, data: shown.current.url === url ? shown.current.data : undefined };

  const kept = Object.fromEntries([...query.keys()].map((name) => [name, query.getAll(name)]));
  const linkTo = ({ id, received }: PacketSummary) => href("packets", { ...kept, id, received, follow: undefined });
  const tools = (
    <>
      {!following ? <Badge tone="idle">paused</Badge> : index.error ? <Badge tone="bad">failing</Badge> : <Badge tone="good">following</Badge>}
      <button type="button" onClick={() => setQuery({ follow: !following, cursor: undefined })}>
        {following ? "Pause" : "Follow"}
      </button>
      <button type="button" disabled={!index.data?.next} onClick={() => setQuery({ cursor: index.data?.next }, true)}>
        Older
      </button>
    </>
  );
  return (
    <Panel title="Packets" tools={tools} class="packets-list">
      <Filters />
      <div class="packets-scroll">
        <Loaded resource={index}>
          {({ packets }) =>
            packets.length === 0 ? (
              <Empty title="No packets">{(from ?? to ?? query.get("apid")) ? "The archive has none of these APIDs and times." : "None has been archived."}</Empty>
            ) : (
              <Rows packets={packets} chosen={chosen} linkTo={linkTo} />
            )
          }
        </Loaded>
      </div>
    </Panel>
  );
}

function Rows({ packets, chosen, linkTo }: { packets: PacketSummary[]; chosen?: string; linkTo: (packet: PacketSummary) => string }) {
  return (
    <table>
      <thead>
        <tr>
          <th>Received (UTC)</th>
          <th class="number">APID</th>
          <th class="number">Count</th>
          <th class="number">Bytes</th>
        </tr>
      </thead>
      <tbody class="mono">
        {packets.map((packet) => (
          <tr key={packet.id} class={packet.id === chosen ? "chosen" : ""}>
            <td>
              <a href={linkTo(packet)} title={packet.id} aria-current={packet.id === chosen}>
                {formatTime(packet.received, 3)}
              </a>
            </td>
            <td class="number">{packet.apid ?? "frame"}</td>
            <td class="number">{packet.count}</td>
            <td class="number">{formatCount(packet.size)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
