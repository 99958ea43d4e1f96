import { useMemo, useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { useResource } from "../../core/resource";
import { Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { spanOf, type Target, valuesAt } from "./bits";
import { Facts, Matches } from "./facts";
import { HexView } from "./hex";
import type { Explained } from "./types";
import { Values } from "./values";

/** One packet. Its receive time, if known, shortens the archive's search. */
export function PacketView({ spacecraft, id, received }: { spacecraft: string; id: string; received?: string }) {
  const packet = useResource<Explained>(craftRoute(spacecraft, ["packets", id, "explanation"], { from: received, to: received }));
  const again = (
    <button type="button" onClick={packet.reload}>
      Reload
    </button>
  );
  return (
    <div class="stack grow">
      <Panel title={`Packet ${id}`} tools={again} class="packets-facts">
        <Loaded resource={packet}>{(data) => <Facts packet={data} />}</Loaded>
      </Panel>
      {packet.data && <Dissection packet={packet.data} />}
    </div>
  );
}

function Dissection({ packet }: { packet: Explained }) {
  // The target stays when the pointer leaves, so that what it found can be reached and read.
  const [target, setTarget] = useState<Target>();
  const found = useMemo(() => valuesAt(packet.values, target), [packet, target]);
  const lit = found.flatMap((i) => spanOf(packet.values[i]) ?? []);
  const pointed = target && "bits" in target ? target.bits : undefined;
  return (
    <div class="columns grow packets-dissection">
      <div class="stack packets-left">
        <HexView hex={packet.hex} lit={lit} pointed={pointed} names={found.map((i) => packet.values[i]?.parameter ?? "")} onPoint={(bits) => setTarget({ bits })} />
        <Matches decisions={packet.decisions} />
      </div>
      <Values packet={packet} found={found} reveal={pointed !== undefined} onPoint={(value) => setTarget({ value })} />
    </div>
  );
}
