import type { ComponentChildren } from "preact";
import { formatCount } from "../../core/format";
import { formatTime } from "../../core/time";
import { argumentText, Bytes, Progress, RiskBadge } from "./marks";
import type { Entry } from "./model";

function Fact({ name, children }: { name: string; children: ComponentChildren }) {
  return children ? (
    <>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </>
  ) : null;
}

/** What a person must see of an entry to send, confirm or approve it. */
export function EntryFacts({ spacecraft, entry }: { spacecraft: string; entry: Entry }) {
  const checked = entry.state === "checked";
  return (
    <dl class="facts">
      <Fact name="Spacecraft">
        <strong>{spacecraft}</strong>
        {entry.state !== "refused" && <span class="muted"> on virtual channel {entry.vc}</span>}
      </Fact>
      <Fact name={entry.transfer ? "File" : "Command"}>
        <span class="mono">{entry.name}</span> <RiskBadge of={entry} />
      </Fact>
      <Fact name="Warning">{entry.warning}</Fact>
      <Fact name="Arguments">{!checked && entry.arguments && <span class="mono">{argumentText(entry.arguments)}</span>}</Fact>
      <Fact name={`${(entry.packet?.length ?? 0) / 2} bytes`}>{entry.packet && <Bytes hex={entry.packet} />}</Fact>
      <Fact name="Size">{entry.transfer && (checked ? `${formatCount(entry.size ?? 0)} bytes` : <Progress entry={entry} />)}</Fact>
      <Fact name="From">{entry.source}</Fact>
      <Fact name="Asked by">{!checked && [entry.author, entry.reason].filter(Boolean).join(": ")}</Fact>
      <Fact name="Not before">{formatTime(entry.not_before)}</Fact>
      <Fact name="Expires">{!entry.done && formatTime(entry.expires)}</Fact>
      <Fact name="Database">{entry.database}</Fact>
    </dl>
  );
}
