import { useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { type Span, useRecent } from "../../core/recent";
import { formatTime } from "../../core/time";
import { Badge, type Tone } from "../../ui/badge";
import { Panel } from "../../ui/panel";
import { RecentTable, SpanChoice } from "../../ui/recent";

interface LoggedEvent {
  time: string;
  severity: string;
  source: string;
  kind: string;
  message: string;
  author?: string;
  details?: { reason?: string };
}

const tones: Record<string, Tone> = { warning: "caution", error: "bad" };

export function Events({ spacecraft }: { spacecraft: string }) {
  const [span, setSpan] = useState<Span>("1 h");
  const [severity, setSeverity] = useState("");
  const events = useRecent<LoggedEvent>(craftRoute(spacecraft, ["events"], { severity }), span);
  const tools = (
    <>
      <span class="muted grow">of {spacecraft} and the system</span>
      <select aria-label="Least severity" value={severity} onChange={(event) => setSeverity(event.currentTarget.value)}>
        <option value="">any severity</option>
        <option value="warning">warnings and errors</option>
        <option value="error">errors</option>
      </select>
      <SpanChoice span={span} onChoose={setSpan} onReload={events.reload} />
    </>
  );
  const headings = (
    <>
      <th>Time (UTC)</th>
      <th>Severity</th>
      <th>Kind</th>
      <th class="fleet-wide">Message</th>
      <th>Author</th>
    </>
  );
  return (
    <Panel title="Recent events" tools={tools} grow>
      <RecentTable resource={events} empty="No events in this time" headings={headings}>
        {({ time, severity, source, kind, message, author, details }) => (
          <>
            <td class="mono">{formatTime(time)}</td>
            <td><Badge tone={tones[severity] ?? "idle"}>{severity}</Badge></td>
            <td class="mono muted" title={`From ${source}`}>{kind}</td>
            <td class="wrap">{message} {details?.reason && <span class="muted">({details.reason})</span>}</td>
            <td>{author}</td>
          </>
        )}
      </RecentTable>
    </Panel>
  );
}
