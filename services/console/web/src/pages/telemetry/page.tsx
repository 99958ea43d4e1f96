import "./telemetry.css";
import { useEffect, useMemo, useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { useLocation } from "../../core/location";
import { useResource } from "../../core/resource";
import { Empty, Failure } from "../../ui/notice";
import { Overview } from "./overview";
import { Panels } from "./panels";
import { ReplayBanner } from "./replay";
import { Toolbar } from "./toolbar";
import { type Display, readPanels } from "./view";

/** "/" goes to the first search box. */
function onKey(event: KeyboardEvent): void {
  if (event.key !== "/" || (event.target instanceof Element && event.target.closest("input, textarea, dialog"))) return;
  event.preventDefault();
  document.querySelector<HTMLElement>("main .search input")?.focus();
}

export function TelemetryPage({ spacecraft }: { spacecraft: string }) {
  const { query } = useLocation();
  const id = query.get("display") || undefined;
  const replay = query.get("replay") || undefined;
  const opened = useResource<Display>(id && craftRoute(spacecraft, ["displays", id]));
  const [saved, setSaved] = useState<Display>();
  const display = saved && saved.id === id && !opened.error && saved.revision >= (opened.data?.revision ?? 0) ? saved : opened.data;
  // Panels in the address are changes to the saved display, or a view that has no name.
  const edited = useMemo(() => readPanels(query), [query]);
  const panels = edited instanceof Error ? undefined : (edited ?? display?.panels);
  const failure = edited instanceof Error ? edited : opened.error;
  useEffect(() => {
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  return (
    <div class={`stack grow ${replay ? "telemetry-replay" : ""}`}>
      {replay && <ReplayBanner spacecraft={spacecraft} id={replay} />}
      <Toolbar {...{ spacecraft, replay, display, panels }} unsaved={Array.isArray(edited)} onSaved={setSaved} />
      {failure && <Failure title="The display cannot be opened" error={failure} />}
      {panels ? <Panels {...{ spacecraft, panels, replay }} /> : id && !failure ? <Empty title="Loading…" /> : <Overview {...{ spacecraft, replay }} />}
    </div>
  );
}
