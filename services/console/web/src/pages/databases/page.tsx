import "./databases.css";
import { useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { setQuery, useLocation } from "../../core/location";
import { useResource } from "../../core/resource";
import { Empty, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { AdminButton, RollbackDialog } from "./changes";
import type { Pushed, VersionList } from "./types";
import { UploadDialog } from "./upload";
import { VersionView } from "./version";
import { Activations, Versions } from "./versions";

export function DatabasesPage({ spacecraft }: { spacecraft: string }) {
  const list = useResource<VersionList>(craftRoute(spacecraft, ["databases"]), { everyMs: 2000 });
  const [uploading, setUploading] = useState(false);
  const [rollingBack, setRollingBack] = useState(false);
  const [pushed, setPushed] = useState<Pushed>();
  const version = useLocation().query.get("version") ?? list.data?.active;

  const showPushed = (result: Pushed) => {
    setPushed(result);
    list.reload();
    const troubled = [...result.problems, ...(result.lane_conflicts ?? [])].some((problem) => problem.severity !== "note");
    setQuery({ version: result.version, tab: troubled ? "Problems" : undefined, name: undefined, against: undefined }, true);
  };
  const tools = (
    <>
      <AdminButton onClick={() => setUploading(true)}>Upload</AdminButton>
      <AdminButton obstacle={list.data?.rollback ? undefined : "There is no activation to undo"} onClick={() => setRollingBack(true)}>
        Roll back
      </AdminButton>
    </>
  );
  return (
    <div class="columns grow">
      <div class="stack side">
        <Panel title="Versions" tools={tools} grow>
          <Loaded resource={list}>{(data) => <Versions list={data} chosen={version} />}</Loaded>
        </Panel>
        {list.data && (
          <Panel title="Activations" grow>
            <Activations list={list.data} />
          </Panel>
        )}
      </div>
      {version && list.data ? (
        <VersionView key={version} spacecraft={spacecraft} version={version} list={list.data} conflicts={(pushed?.version === version && pushed.lane_conflicts) || []} onChange={list.reload} />
      ) : (
        <Panel title="Version" grow>
          <Empty title="No version to show" />
        </Panel>
      )}
      {uploading && <UploadDialog spacecraft={spacecraft} onPushed={showPushed} onClose={() => setUploading(false)} />}
      {rollingBack && list.data && <RollbackDialog spacecraft={spacecraft} list={list.data} onChange={list.reload} onClose={() => setRollingBack(false)} />}
    </div>
  );
}
