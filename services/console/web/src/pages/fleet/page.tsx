import "./fleet.css";
import { route } from "../../core/api";
import { useResource } from "../../core/resource";
import { useAlarmSummaries } from "../alarms/summary";
import { Events } from "./events";
import { byName, known } from "./known";
import { Downlinks, Uplink } from "./links";
import { Services, type Status } from "./services";
import { type FleetState, SpacecraftTable } from "./spacecraft";
import type { UplinkSummary } from "./states";
import { useTraffic } from "./traffic";

/** Each part of the state is one request for the whole fleet, and fails by itself. */
export function FleetPage({ spacecraft }: { spacecraft: string }) {
  const traffic = useTraffic();
  const uplinks = useResource<{ spacecraft: UplinkSummary[] }>(route(["uplinks"]), { everyMs: 2000 });
  const status = useResource<Status>(route(["status"]), { everyMs: 3000 });
  const state: FleetState = { links: known(traffic, ({ links }) => links), alarms: known(useAlarmSummaries(), byName), uplinks: known(uplinks, byName) };
  return (
    <>
      <SpacecraftTable state={state} />
      {spacecraft && <Downlinks spacecraft={spacecraft} traffic={traffic} />}
      <div class="columns fleet-below">
        {spacecraft && <Events key={spacecraft} spacecraft={spacecraft} />}
        <div class="stack fleet-side">
          {spacecraft && <Uplink spacecraft={spacecraft} uplinks={state.uplinks} />}
          <Services status={status} />
        </div>
      </div>
    </>
  );
}
