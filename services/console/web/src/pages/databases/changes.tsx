import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { craftRoute, get, post, route } from "../../core/api";
import { formatCount } from "../../core/format";
import { setQuery } from "../../core/location";
import { useResource } from "../../core/resource";
import { useSession } from "../../core/session";
import { type Authorship, ChangeDialog } from "../../ui/dialog";
import { toast } from "../../ui/toast";
import { type Report, summarize } from "./compare";
import { DisabledTable } from "./problems";
import type { Database, VersionList } from "./types";

interface AdminButtonProps {
  /** Why it cannot be used, if there is a reason besides the user's role. */
  obstacle?: string;
  primary?: boolean;
  onClick: () => void;
  children: ComponentChildren;
}

export function AdminButton({ obstacle, primary, onClick, children }: AdminButtonProps) {
  const why = useSession().can("admin") ? obstacle : "This needs the admin role";
  return (
    <button type="button" class={primary && !why ? "primary" : ""} disabled={why !== undefined} title={why} onClick={onClick}>
      {children}
    </button>
  );
}

interface SwitchProps {
  spacecraft: string;
  list: VersionList;
  onChange: () => void;
  onClose: () => void;
}

function Consequence({ spacecraft, from, to }: { spacecraft: string; from: string; to: string }) {
  const { data, error } = useResource<Report>(route(["databases", from, "diff", to]));
  return (
    <>
      <p>
        It replaces <span class="mono">{from}</span> for the telemetry and commands of {spacecraft}, at once. Archived values stay as they are.
      </p>
      <p class="muted">Definitions: {data ? summarize(data) : (error?.message ?? "comparing…")}</p>
    </>
  );
}

export function ActivateDialog({ spacecraft, list, database, onChange, onClose }: SwitchProps & { database: Database }) {
  const { version } = database;
  const disabled = database.disabled ?? [];
  const activate = async (by: Authorship, fields: FormData) => {
    await post(craftRoute(spacecraft, ["activations"]), { ...by, version, accept_disabled: fields.has("accept") });
    toast(`Version ${version} is active.`);
    onChange();
  };
  return (
    <ChangeDialog title={`Activate ${version}`} action="Activate" onSubmit={activate} onClose={onClose}>
      <Consequence spacecraft={spacecraft} from={list.active} to={version} />
      {disabled.length > 0 && (
        <>
          <div class="databases-inset">
            <DisabledTable disabled={disabled} />
          </div>
          <label>
            <input type="checkbox" name="accept" required />I accept that what is listed ({formatCount(disabled.length)} in all) will not work
          </label>
        </>
      )}
    </ChangeDialog>
  );
}

export function RollbackDialog({ spacecraft, list, onChange, onClose }: SwitchProps) {
  const [{ active, rollback = "" }] = useState(list);
  const rollBack = async (by: Authorship) => {
    // A rollback names no version, so it must not follow another user's change unseen.
    const now = await get<VersionList>(craftRoute(spacecraft, ["databases"]));
    if (now.active !== active || now.rollback !== rollback) throw new Error("The active version has changed since this was opened. Cancel, and look again.");
    const { version } = await post<{ version: string }>(craftRoute(spacecraft, ["rollbacks"]), by);
    toast(`Version ${version} is active.`);
    setQuery({ version, against: undefined });
    onChange();
  };
  return (
    <ChangeDialog title={`Roll back to ${rollback}`} action="Roll back" onSubmit={rollBack} onClose={onClose}>
      <Consequence spacecraft={spacecraft} from={active} to={rollback} />
    </ChangeDialog>
  );
}
