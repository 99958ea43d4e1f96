import { useState } from "preact/hooks";
import { craftRoute, post } from "../../core/api";
import { href, navigate } from "../../core/location";
import { useResource } from "../../core/resource";
import { useSession } from "../../core/session";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { type Authorship, ChangeDialog } from "../../ui/dialog";
import { toast } from "../../ui/toast";
import { type Display, type DisplayPanel, maxPanels, showPanels } from "./view";

interface ToolbarProps {
  spacecraft: string;
  replay?: string;
  /** The saved display that is open. */
  display?: Display;
  /** What is shown, unless that is the first view. */
  panels?: DisplayPanel[];
  unsaved: boolean;
  onSaved: (display: Display) => void;
}

/** Opens, builds, saves, shares and deletes displays. */
export function Toolbar({ spacecraft, replay, display, panels = [], unsaved, onSaved }: ToolbarProps) {
  const list = useResource<{ displays: Display[] }>(craftRoute(spacecraft, ["displays"]), { everyMs: 10_000 });
  const [asking, ask] = useState<"save" | "copy" | "delete">();
  const refusal = useSession().can("operator") ? undefined : "This needs the role operator";
  const nothing = panels.some(({ parameters }) => parameters.length > 0) ? undefined : "Choose some parameters first";
  const open = (id?: string) => navigate(href("telemetry", { display: id, replay }));

  const over = asking === "save" ? display : undefined;
  const save = async (by: Authorship, fields: FormData) => {
    const titled = panels.map((panel, i) => ({ ...panel, title: String(fields.get(`title${i}`)).trim() || undefined }));
    const body = { ...by, name: fields.get("name"), panels: titled, revision: over?.revision };
    const saved = await post<Display>(craftRoute(spacecraft, over ? ["displays", over.id] : ["displays"]), body);
    toast(`${saved.name} is saved.`);
    list.reload();
    onSaved(saved);
    open(saved.id);
  };
  const remove = async (by: Authorship) => {
    const deleted = await post<Display>(craftRoute(spacecraft, ["displays", display?.id ?? "", "delete"]), by);
    toast(`${deleted.name} is deleted.`);
    list.reload();
    open();
  };
  // A page that is not served securely has no clipboard.
  const share = () =>
    Promise.resolve()
      .then(() => navigator.clipboard.writeText(location.href))
      .then(
        () => toast("The link is copied."),
        () => toast("Copy the link from the address bar: it holds this view."),
      );
  const button = (label: string, onClick: () => void, hindrance?: string) => (
    <button type="button" disabled={hindrance !== undefined} title={hindrance} onClick={onClick}>
      {label}
    </button>
  );
  const full = panels.length < maxPanels ? undefined : `A display holds ${maxPanels} panels`;
  const others = list.data?.displays ?? [];
  return (
    <div class="row telemetry-toolbar">
      <label>
        <span class="muted">Display </span>
        <select value={display?.id ?? (unsaved ? "unsaved" : "")} onChange={(event) => open(event.currentTarget.value)}>
          <option value="">Overview</option>
          {unsaved && !display && <option value="unsaved">Untitled</option>}
          {(!display || others.some(({ id }) => id === display.id) ? others : [display, ...others]).map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
        </select>
      </label>
      {unsaved && <Badge tone="busy">not saved</Badge>}
      {display && (
        <span class="muted">
          Saved by {display.author}, {formatTime(display.saved)}
        </span>
      )}
      {list.error && (
        <Badge tone="bad" title={list.error.message}>
          the displays cannot be listed
        </Badge>
      )}
      <span class="grow" />
      {button("Add table", () => showPanels([...panels, { kind: "table", parameters: [] }]), full)}
      {button("Add plot", () => showPanels([...panels, { kind: "plot", parameters: [] }]), full)}
      {button("Copy link", () => void share())}
      {button("Save", () => ask("save"), refusal ?? nothing)}
      {display && button("Save as", () => ask("copy"), refusal ?? nothing)}
      {display && button("Delete", () => ask("delete"), refusal)}
      {asking === "delete" && display && (
        <ChangeDialog title={`Delete ${display.name}`} action="Delete display" danger onSubmit={remove} onClose={() => ask(undefined)}>
          <p>It is deleted for everybody, and links to it stop working.</p>
        </ChangeDialog>
      )}
      {(asking === "save" || asking === "copy") && (
        <ChangeDialog title={over ? `Save ${over.name}` : "Save a new display"} action="Save display" onSubmit={save} onClose={() => ask(undefined)}>
          <NameFields name={over?.name} panels={panels} />
        </ChangeDialog>
      )}
    </div>
  );
}

function NameFields({ name, panels }: { name?: string; panels: DisplayPanel[] }) {
  return (
    <>
      <label class="field">
        Name
        <input name="name" defaultValue={name} required maxLength={100} autocomplete="off" />
      </label>
      {panels.map(({ kind, title }, i) => (
        <label key={i} class="field">
          Title of {kind} {panels.slice(0, i + 1).filter((other) => other.kind === kind).length}, if any
          <input name={`title${i}`} defaultValue={title} maxLength={100} autocomplete="off" />
        </label>
      ))}
    </>
  );
}
