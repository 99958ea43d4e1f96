import { craftRoute } from "../../core/api";
import { formatSI } from "../../core/format";
import { useResource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Badge, type Tone } from "../../ui/badge";
import { Empty, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import type { ReceivedFile } from "./types";

const tones: Record<string, Tone> = { complete: "good", receiving: "busy", partial: "caution", failed: "bad" };

export function ReceivedFiles({ spacecraft }: { spacecraft: string }) {
  const list = useResource<{ files: ReceivedFile[] }>(craftRoute(spacecraft, ["files"]), { everyMs: 5000 });
  return (
    <Panel title="Files from the spacecraft" grow>
      <Loaded resource={list}>
        {({ files }) =>
          files.length === 0 ? (
            <Empty title="No file has come" />
          ) : (
            <table>
              <thead>
                <tr>
                  <th>File</th>
                  <th>State</th>
                  <th class="number">Size</th>
                  <th>Last part (UTC)</th>
                </tr>
              </thead>
              <tbody>
                {files.map(({ id, name, state, problem, size, received, holes, updated }) => (
                  <tr key={id}>
                    <td class="mono wrap">
                      <a href={craftRoute(spacecraft, ["files", id, "content"], { partial: state === "complete" ? undefined : true })} download>
                        {name}
                      </a>
                    </td>
                    <td>
                      <Badge tone={tones[state] ?? "idle"} title={problem}>
                        {state}
                      </Badge>
                      {holes.length > 0 && <span class="muted"> holes: {holes.length}</span>}
                    </td>
                    <td class="number">{(received < size ? `${formatSI(received, "B")} of ` : "") + formatSI(size, "B")}</td>
                    <td class="mono">{formatTime(updated)}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          )
        }
      </Loaded>
    </Panel>
  );
}
