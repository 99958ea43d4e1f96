import "./commanding.css";
import { craftRoute } from "../../core/api";
import { useLocation } from "../../core/location";
import { useResource } from "../../core/resource";
import { UnansweredSend } from "./attempt";
import { Changes } from "./change";
import { Compose } from "./compose";
import { EntryPanel } from "./entry";
import { LogPanel } from "./log";
import type { Queue } from "./model";
import { QueuePanel } from "./queue";
import { UplinkPanel } from "./uplink";

export function CommandingPage({ spacecraft }: { spacecraft: string }) {
  const queue = useResource<Queue>(craftRoute(spacecraft, ["queue"]), { everyMs: 500 });
  const id = useLocation().query.get("id") ?? undefined;
  return (
    <Changes spacecraft={spacecraft} onChanged={queue.reload}>
      <UplinkPanel spacecraft={spacecraft} queue={queue} />
      <UnansweredSend />
      <div class="columns grow">
        <div class="stack commanding-work">
          <Compose spacecraft={spacecraft} />
          <LogPanel spacecraft={spacecraft} chosen={id} />
        </div>
        <div class="stack commanding-progress">
          <QueuePanel spacecraft={spacecraft} queue={queue} chosen={id} />
          {id && <EntryPanel key={id} spacecraft={spacecraft} id={id} />}
        </div>
      </div>
    </Changes>
  );
}
