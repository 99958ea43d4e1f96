import { useEffect, useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { liveNow } from "../../core/live";
import { type Span, spans, useRecent } from "../../core/recent";
import { formatTime, toISO } from "../../core/time";
import { LevelBadge, levels } from "../../ui/badge";
import { Panel } from "../../ui/panel";
import { RecentTable, SpanChoice } from "../../ui/recent";
import { Reading, SampleLinks, Signature } from "./parts";

interface AlarmChange {
  time: string;
  parameter: string;
  level: string;
  previous: string;
  value: string;
  unit?: string;
  action?: string;
  author?: string;
  reason?: string;
  sample_time: string;
  packet_id: string;
}

/** The history is read again whenever changes, the count of the user's actions, goes up. */
export function AlarmHistory({ spacecraft, changes }: { spacecraft: string; changes: number }) {
  const [span, setSpan] = useState<Span>("1 h");
  const [level, setLevel] = useState("");
  const [name, setName] = useState("");
  const query = { level, parameter: name && `*${name}*` };
  const history = useRecent<AlarmChange>(craftRoute(spacecraft, ["alarm-history"], query), span);
  useEffect(() => {
    if (changes > 0) history.reload();
  }, [changes]);
  const from = span === "all" ? undefined : toISO(liveNow() - spans[span]);
  const tools = (
    <>
      <input type="search" aria-label="Filter history" placeholder="Name, then Enter" onChange={(event) => setName(event.currentTarget.value.trim())} />
      <select aria-label="Least level" value={level} onChange={(event) => setLevel(event.currentTarget.value)}>
        <option value="">any level</option>
        {levels.slice(2).map((least) => (
          <option key={least} value={least}>{least} or worse</option>
        ))}
      </select>
      <SpanChoice span={span} onChoose={setSpan} onReload={history.reload} />
      <a href={craftRoute(spacecraft, ["alarm-history"], { ...query, from, format: "csv" })} download="alarm-history.csv">
        CSV
      </a>
    </>
  );
  const headings = (
    <>
      <th>Time (UTC)</th>
      <th>Parameter</th>
      <th>Level</th>
      <th class="number">Value</th>
      <th class="alarms-wide">Change</th>
      <th>Look at</th>
    </>
  );
  return (
    <Panel title="Alarm history" tools={tools} class="alarms-history">
      <RecentTable resource={history} empty="No change of alarm in this time" headings={headings}>
        {(line) => (
          <>
            <td class="mono">{formatTime(line.time, 3)}</td>
            <td class="mono alarms-name">{line.parameter}</td>
            <td><LevelBadge level={line.level} /></td>
            <Reading value={line.value} unit={line.unit} />
            <td class="wrap">
              {line.action ? `${line.action.replace(/e?$/, "ed")} ` : <span class="muted">from {line.previous}</span>}
              {line.author && <>by <Signature act={{ ...line, author: line.author }} /></>}
            </td>
            <td><SampleLinks parameter={line.parameter} time={line.sample_time} packet={line.packet_id} /></td>
          </>
        )}
      </RecentTable>
    </Panel>
  );
}
