import { Fragment } from "preact";
import { route } from "../../core/api";
import { href, setQuery } from "../../core/location";
import { useResource } from "../../core/resource";
import { useSession } from "../../core/session";
import { Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { BitDrawing, LayoutTable } from "./layout";
import { formatPlace, type LayoutField, type Place } from "./types";

interface Definition {
  kind: string;
  name: string;
  source: Place;
  facts: { aspect: string; key: string; text: string }[] | null;
  layout?: LayoutField[];
}

export function DefinitionPanel({ version, name }: { version: string; name: string }) {
  const details = useResource<{ definitions: Definition[] }>(route(["databases", version, "definitions"], { name }));
  const live = useSession().database === version && details.data?.definitions.some(({ kind }) => kind === "parameter");
  const tools = (
    <>
      {live && <a href={href("plots", { parameter: name.replaceAll("[]", "[0]") })}>Plot</a>}
      <button type="button" onClick={() => setQuery({ name: undefined })}>
        Close
      </button>
    </>
  );
  return (
    <Panel title={name} tools={tools} class="databases-definition" grow>
      <Loaded resource={details}>{({ definitions }) => definitions.map((definition) => <Details key={definition.kind} {...definition} />)}</Loaded>
    </Panel>
  );
}

function Details({ kind, name, source, facts, layout = [] }: Definition) {
  // The table says what a container's facts of layout do.
  const shown = (facts ?? []).filter(({ aspect, key }) => aspect !== "layout" || layout.length === 0 || !layout.some((field) => key.includes(field.name)));
  return (
    <>
      <dl class="facts padded">
        <dt>{kind}</dt>
        <dd>
          <span class="mono">{name}</span> <span class="muted">in {formatPlace(source)}</span>
        </dd>
        {shown.map(({ key, text }) => (
          <Fragment key={key}>
            <dt>{key}</dt>
            <dd class="databases-text">{text}</dd>
          </Fragment>
        ))}
      </dl>
      {kind !== "parameter" && <BitDrawing fields={layout} />}
      {layout.length > 0 && <LayoutTable fields={layout} kind={kind} />}
    </>
  );
}
