import { useState } from "preact/hooks";
import { route } from "../../core/api";
import { formatCount } from "../../core/format";
import { href } from "../../core/location";
import { useResource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Empty, Failure } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { SomeRows } from "../../ui/rows";
import { toast } from "../../ui/toast";
import type { Decision, Explained } from "./types";

export function Facts({ packet }: { packet: Explained }) {
  const version = packet.decoded_with;
  const container = packet.archived_container ?? packet.container;
  const what = packet.stream ? `frame of ${packet.stream}` : `APID ${packet.apid}, count ${packet.count}`;
  return (
    <>
      {packet.problem && <Failure title="The bits cannot be placed" error={new Error(packet.problem)} />}
      <dl class="facts padded">
        <dt>Received</dt>
        <dd class="mono">{formatTime(packet.received, 6)}</dd>
        <dt>Container</dt>
        <dd>
          <a class="mono" href={href("databases", { version, tab: "Containers", name: container })}>
            {container}
          </a>{" "}
          {container !== packet.container ? (
            <Badge tone="caution" title="The places and the matches below come from decoding it without the earlier packets">
              alone: {packet.container || "no match"}
            </Badge>
          ) : (
            <Badge tone={packet.result === "complete" ? "good" : "caution"}>{packet.result}</Badge>
          )}
        </dd>
        <dt>Packet</dt>
        <dd>
          {what}, {formatCount(packet.size)} bytes
        </dd>
        <dt>Database</dt>
        <dd>
          <a class="mono" href={href("databases", { version })}>
            {version}
          </a>
          {version !== packet.database && <span class="muted"> (it came under {packet.database})</span>}
        </dd>
        <dt>Link</dt>
        <dd>
          {packet.link}
          {packet.vc !== undefined && `, virtual channel ${packet.vc}`}
        </dd>
        <dt>Trace</dt>
        <Trace id={packet.trace} />
      </dl>
    </>
  );
}

function Trace({ id }: { id: string }) {
  const template = useResource<{ url: string }>(route(["tracing"])).data?.url;
  const copy = async (event: MouseEvent & { currentTarget: HTMLElement }) => {
    const text = event.currentTarget.previousElementSibling;
    try {
      await navigator.clipboard.writeText(id);
      toast("The trace id is copied.");
    } catch {
      // A page that is not served securely has no clipboard.
      if (text) getSelection()?.selectAllChildren(text);
      toast("The trace id is selected. Copy it with the keyboard.");
    }
  };
  return (
    <dd class="row">
      {template ? (
        <a class="mono" href={template.replaceAll("{trace}", id)} target="_blank" rel="noreferrer" title="Only sampled packets have a recorded trace">
          {id}
        </a>
      ) : (
        <span class="mono" title="Start Perigee with --trace-url to make this a link">
          {id}
        </span>
      )}
      <button type="button" class="link" aria-label="Copy the trace id" onClick={(event) => void copy(event)}>
        Copy
      </button>
    </dd>
  );
}

/** The containers, messages and entries that were taken, and on request those that were not. */
export function Matches({ decisions }: { decisions: Decision[] }) {
  const [all, setAll] = useState(false);
  // An entry that stopped the decoding is always of interest.
  const shown = decisions.filter(({ taken, kind }) => all || taken || kind === "entry" || kind === "segment");
  const tools = (
    <label>
      <input type="checkbox" checked={all} onChange={() => setAll(!all)} />
      Those that did not match too
    </label>
  );
  return (
    <Panel title="Containers" tools={tools} class="packets-matches">
      {shown.length === 0 && <Empty title="No container matched" />}
      <table>
        <SomeRows items={shown} columns={1}>
          {({ kind, name, taken, reason, depth }, i) => (
            <tr key={i}>
              <td class="wrap" style={{ paddingLeft: `${4 + 12 * depth}px` }}>
                <Badge tone={taken ? "good" : "idle"}>{taken ? "yes" : "no"}</Badge>
                {kind !== "container" && `${kind} `}
                <span class="mono">{name}</span> <span class="muted">{reason}</span>
              </td>
            </tr>
          )}
        </SomeRows>
      </table>
    </Panel>
  );
}
