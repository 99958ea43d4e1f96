import { useState } from "preact/hooks";
import { href } from "../../core/location";
import { type Spacecraft, useSession } from "../../core/session";
import { formatTime } from "../../core/time";
import { Empty, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import type { AlarmSummary } from "../alarms/summary";
import type { Known } from "./known";
import { Connection, Count, Lock, QueueState, Rate, Unknown, UplinkState, type UplinkSummary, WorstAlarm } from "./states";
import { isNetwork, type Link, lostFrames, sum } from "./traffic";

/** The parts of the fleet's state, each by spacecraft. */
export interface FleetState {
  links: Known<Map<string, Link[]>>;
  alarms: Known<Map<string, AlarmSummary>>;
  uplinks: Known<Map<string, UplinkSummary>>;
}

const fewEnoughToScan = 6;

function isTroubled(name: string, { links, alarms, uplinks }: FleetState): boolean {
  const alarm = alarms.value?.get(name);
  const up = uplinks.value?.get(name);
  if (!links.value || !uplinks.value || !alarm || alarm.problem || alarm.active + alarm.unacknowledged > 0) return true;
  if (up && (!up.uplink?.connected || up.held || up.inhibited || up.uplink.cop1?.some(({ alert, suspended }) => Boolean(alert) || suspended))) return true;
  return links.value.get(name)?.some(({ state }) => state === "down") ?? false;
}

export function SpacecraftTable({ state }: { state: FleetState }) {
  const { fleet, spacecraft } = useSession();
  const [filter, setFilter] = useState("");
  const [troubled, setTroubled] = useState(false);
  const all = fleet.data?.spacecraft ?? [];
  const shown = all.filter(({ name }) => name.toLowerCase().includes(filter.trim().toLowerCase()) && (!troubled || isTroubled(name, state)));
  const tools = all.length > fewEnoughToScan && (
    <>
      <span class="muted">{shown.length} of {all.length}</span>
      <button type="button" aria-pressed={troubled} onClick={() => setTroubled(!troubled)}>Needing attention</button>
      <input type="search" aria-label="Filter spacecraft" placeholder="Filter by name" value={filter} onInput={(event) => setFilter(event.currentTarget.value)} />
    </>
  );
  return (
    <Panel title="Spacecraft" tools={tools} class="fleet-spacecraft">
      <Loaded resource={fleet}>
        {() =>
          all.length === 0 ? (
            <Empty title="No spacecraft">One is listed here once it has an active database.</Empty>
          ) : (
            <table>
              <thead>
                <tr>
                  <th>Name</th>
                  <th class="fleet-wide">Worst alarm</th>
                  <th>Downlink</th>
                  <th>Lock</th>
                  <th class="number">Rate</th>
                  <th class="number" title="Frames that Reed-Solomon corrected">Corrected</th>
                  <th class="number" title="Frames missing from a virtual channel's count">Lost</th>
                  <th>Uplink</th>
                  <th>Queue</th>
                  <th>Next pass</th>
                  <th>Database</th>
                </tr>
              </thead>
              <tbody>
                {shown.map((craft) => (
                  <Row key={craft.name} craft={craft} chosen={craft.name === spacecraft} state={state} />
                ))}
              </tbody>
            </table>
          )
        }
      </Loaded>
    </Panel>
  );
}

function Row({ craft, chosen, state: { links, alarms, uplinks } }: { craft: Spacecraft; chosen: boolean; state: FleetState }) {
  const spacecraft = craft.name;
  const alarm = alarms.value?.get(spacecraft);
  const uplink = uplinks.value?.get(spacecraft);
  return (
    <tr class={chosen ? "chosen" : ""}>
      <th scope="row">
        <a href={href("fleet", { spacecraft })} aria-current={chosen ? "true" : undefined}>{spacecraft}</a>
      </th>
      <td>
        <a class="fleet-plain" href={href("alarms", { spacecraft })}>
          {alarm && !alarm.problem ? <WorstAlarm summary={alarm} /> : <Unknown why={alarms.problem ?? alarm?.problem} />}
        </a>
      </td>
      {links.value ? <Downlink links={links.value.get(spacecraft) ?? []} /> : <td colSpan={5}><Unknown why={links.problem} /></td>}
      {uplink ? (
        <>
          <td><UplinkState summary={uplink} /></td>
          <td><a class="fleet-plain" href={href("commanding", { spacecraft })}><QueueState summary={uplink} /></a></td>
        </>
      ) : (
        <td colSpan={2}>{uplinks.value ? <span class="muted">no uplink</span> : <Unknown why={uplinks.problem} />}</td>
      )}
      <td class="muted">no schedule</td>
      <td class="mono">
        <a href={href("databases", { spacecraft, version: craft.database })} title={`Activated ${formatTime(craft.activated)} UTC`}>{craft.database.slice(0, 12)}</a>
      </td>
    </tr>
  );
}

function Downlink({ links }: { links: Link[] }) {
  return (
    <>
      <td><Connection links={links.filter((link) => isNetwork(link) || link.state === "down")} /></td>
      <td><Lock links={links} /></td>
      <Rate links={links} of="bytes" />
      <Count n={sum(links, (link) => link.corrected_frames)} />
      <Count n={sum(links, lostFrames)} />
    </>
  );
}
