import { href } from "../../core/location";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Empty } from "../../ui/notice";
import { SomeRows } from "../../ui/rows";
import type { VersionList } from "./types";

export function Versions({ list, chosen }: { list: VersionList; chosen?: string }) {
  if (!list.versions?.length) return <Empty title="No versions">Upload the files of a database.</Empty>;
  return (
    <table>
      <SomeRows items={[...list.versions].reverse()} columns={1}>
        {({ version, pushed, ...by }) => (
          <tr key={version} class={version === chosen ? "chosen" : ""}>
            <td class="wrap">
              <VersionLink version={version} /> {version === list.active && <Badge tone="good">active</Badge>}
              {version === list.rollback && <Badge tone="idle">rollback target</Badge>}
              <Account time={pushed} author={by.author} reason={by.reason} />
            </td>
          </tr>
        )}
      </SomeRows>
    </table>
  );
}

const causes: Record<string, string> = { operator: "activated", rollback: "by rollback", mission: "from the mission file", lanes: "lanes changed" };

export function Activations({ list }: { list: VersionList }) {
  return (
    <table>
      <SomeRows items={[...(list.activations ?? [])].reverse()} columns={1}>
        {({ version, cause, time, author, reason }) => (
          <tr key={time}>
            <td class="wrap">
              <span class="mono">{version}</span> <span class="muted">{causes[cause] ?? cause}</span>
              <Account time={time} author={author} reason={reason} />
            </td>
          </tr>
        )}
      </SomeRows>
    </table>
  );
}

function VersionLink({ version }: { version: string }) {
  return (
    <a class="mono" href={href("databases", { version })}>
      {version}
    </a>
  );
}

function Account({ time, author, reason }: { time: string; author: string; reason?: string }) {
  return (
    <>
      <div class="muted">
        <span class="mono">{formatTime(time)}</span> {author}
      </div>
      {reason && <div>{reason}</div>}
    </>
  );
}
