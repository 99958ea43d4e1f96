import { formatCount, formatSI } from "../../core/format";
import type { Resource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Empty, Failure } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import type { Known } from "./known";
import { Connection, Count, Lock, QueueState, Rate, Unknown, UplinkState, type UplinkSummary } from "./states";
import { describeLosses, type Link, lostFrames, rejectedFrames, type Traffic, trendLength } from "./traffic";

export function Downlinks({ spacecraft, traffic: { data, error } }: { spacecraft: string; traffic: Resource<Traffic> }) {
  const links = data?.links.get(spacecraft) ?? [];
  const spooled = error ? [] : data?.spools.filter((spool) => spool.spacecraft === spacecraft && spool.disk_bytes > 0);
  const tools = spooled?.map(({ queue, disk_bytes }) => (
    <Badge key={queue} tone="caution">{formatSI(disk_bytes, "B")} of {queue} data waits on disk for Kafka</Badge>
  ));
  return (
    <Panel title={`Downlinks of ${spacecraft}`} tools={tools} class="fleet-links">
      {error ? <Failure title="The links are not known" error={error} /> : links.length > 0 ? <LinkTable links={links} /> : <Empty title={data ? "No links in the mission file" : "Loading…"} />}
    </Panel>
  );
}

function LinkTable({ links }: { links: Link[] }) {
  return (
    <table>
      <thead>
        <tr>
          <th class="fleet-wide">Link</th>
          <th>Connection</th>
          <th>Lock</th>
          <th>Last minute</th>
          <th class="number">Rate</th>
          <th class="number">Frames/s</th>
          <th class="number">Packets/s</th>
          <th class="number" title="Good frames since the service started">Frames</th>
          <th class="number" title="Frames that Reed-Solomon corrected">Corrected</th>
          <th class="number" title="Frames that came, but were uncorrectable, foreign or malformed, or failed their check">Rejected</th>
          <th class="number" title="Frames missing from a virtual channel's count">Lost</th>
          <th class="number" title="Packets missing from a sequence count">Lost packets</th>
          <th>Last data (UTC)</th>
        </tr>
      </thead>
      <tbody>
        {links.map((link) => (
          <tr key={link.name}>
            <td class="wrap">
              <strong>{link.name}</strong> <span class="muted">{link.kind !== link.name && link.kind.replace("_", " ")} {link.address}</span>
              {link.problem && <p>{link.problem}</p>}
            </td>
            <td><Connection links={[link]} /></td>
            <td><Lock links={[link]} /></td>
            <td><Trend values={link.trend} /></td>
            <Rate links={[link]} of="bytes" />
            <Rate links={[link]} of="frames" />
            <Rate links={[link]} of="packets" />
            <Count n={link.frames} />
            <Count n={link.corrected_frames} title={`${formatCount(link.corrected_symbols)} symbols`} />
            <Count n={rejectedFrames(link)} title={describeLosses(link)} />
            <Count n={lostFrames(link)} title={describeLosses(link)} />
            <Count n={link.losses?.missing_packets ?? 0} title={describeLosses(link)} />
            <td class="mono">{link.last_data ? formatTime(link.last_data) : <span class="muted">none</span>}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** The rate as a small area, from zero to its peak. */
function Trend({ values }: { values: number[] }) {
  const peak = Math.max(...values, 0);
  const start = trendLength - values.length;
  const points = values.map((value, i) => `${start + i},${(1 - value / peak).toFixed(2)}`).join(" ");
  return (
    <svg class="fleet-trend" viewBox={`0 -0.1 ${trendLength - 1} 1.1`} preserveAspectRatio="none" role="img" aria-label={`At most ${formatSI(peak * 8, "bit/s")}`}>
      {peak > 0 && <polygon points={`${start},1 ${points} ${trendLength - 1},1`} />}
      {peak > 0 && <polyline points={points} />}
    </svg>
  );
}

export function Uplink({ spacecraft, uplinks }: { spacecraft: string; uplinks: Known<Map<string, UplinkSummary>> }) {
  const summary = uplinks.value?.get(spacecraft);
  const problem = uplinks.problem ?? summary?.problem;
  const uplink = summary?.uplink;
  return (
    <Panel title={`Uplink of ${spacecraft}`} class="fleet-uplink" padded>
      {summary && uplink ? (
        <dl class="facts">
          <dt>Connection</dt>
          <dd><UplinkState summary={summary} /> <span class="muted">{uplink.problem ?? uplink.address}</span></dd>
          <dt>Queue</dt>
          <dd><QueueState summary={summary} /> {summary.waiting_for}</dd>
          <dt>Mode</dt>
          <dd>{summary.mode}</dd>
          {uplink.cop1 && <dt>COP-1</dt>}
          {uplink.cop1 && <dd>{uplink.cop1.map(({ vc, state, suspended, alert }) => [`VC ${vc} ${suspended ? "suspended" : state}`, alert].filter(Boolean).join(": ")).join(", ")}</dd>}
          <dt>Sent</dt>
          <dd>{formatCount(uplink.writes)} <span class="muted">({formatCount(uplink.retransmissions)} repeated)</span></dd>
        </dl>
      ) : uplinks.value && !summary ? (
        <span class="muted">The mission file gives it none.</span>
      ) : (
        <p class="wrap"><Unknown why={problem} /> {problem}</p>
      )}
    </Panel>
  );
}
