import type { ComponentChildren } from "preact";
import { route } from "../../core/api";
import { href } from "../../core/location";
import { useResource } from "../../core/resource";
import { Badge } from "../../ui/badge";
import { Empty, Loaded } from "../../ui/notice";
import { SomeRows } from "../../ui/rows";
import { DefinitionLink } from "./link";
import { useFiltered } from "./filter";
import { formatBits } from "./types";

interface Named {
  name: string;
  description?: string;
  abstract?: boolean;
  disabled?: boolean;
  /** How many bases a container has. */
  depth?: number;
}

interface Overview {
  containers: (Named & { bits: number; criteria?: string })[];
  commands?: (Named & { bits: number; arguments?: string[]; block?: boolean })[];
}

interface BrowseProps {
  version: string;
  filter: string;
  chosen?: string;
}

const none: never[] = [];

export function Parameters({ active, ...props }: BrowseProps & { active: boolean }) {
  const fields = useResource<{ fields: (Named & { type: string; raw_type: string; unit?: string })[] }>(route(["databases", props.version, "fields"]));
  return (
    <Loaded resource={fields}>
      {(data) => (
        <Definitions {...props} noun="parameters" items={data.fields} headings={["View", "Type", "Raw type", "Unit"]}>
          {(field) => [active ? <ViewLinks {...field} /> : <span class="muted">once active</span>, field.type, field.raw_type, field.unit]}
        </Definitions>
      )}
    </Loaded>
  );
}

function ViewLinks({ name, type }: { name: string; type: string }) {
  return (
    <span class="databases-links">
      <a href={href("telemetry", { parameter: name })} aria-label={`Value of ${name}`}>
        Value
      </a>
      {!["string", "binary", "time"].includes(type) && (
        <a href={href("plots", { parameter: name.replaceAll("[]", "[0]") })} aria-label={`Plot ${name}`}>
          Plot
        </a>
      )}
    </span>
  );
}

export function Containers(props: BrowseProps) {
  return (
    <Loaded resource={useResource<Overview>(route(["databases", props.version, "containers"]))}>
      {(data) => (
        <Definitions {...props} noun="containers" items={data.containers} headings={["Bits", "Criteria"]}>
          {({ bits, criteria }) => [formatBits(bits), <div class="mono wrap databases-wide">{criteria}</div>]}
        </Definitions>
      )}
    </Loaded>
  );
}

export function Commands(props: BrowseProps) {
  return (
    <Loaded resource={useResource<Overview>(route(["databases", props.version, "containers"]))}>
      {(data) => (
        <Definitions {...props} noun="commands" items={data.commands ?? none} headings={["Bits", "Arguments"]}>
          {(command) => [command.block ? "block" : formatBits(command.bits), <div class="mono wrap databases-wide">{command.arguments?.join(", ")}</div>]}
        </Definitions>
      )}
    </Loaded>
  );
}

interface DefinitionsProps<T> extends BrowseProps {
  noun: string;
  items: T[];
  /** Those of the cells between the name and the description. */
  headings: string[];
  children: (item: T) => ComponentChildren[];
}

function Definitions<T extends Named>({ noun, items, headings, filter, chosen, children }: DefinitionsProps<T>) {
  const found = useFiltered(items, filter, (item) => [item.name, item.description]);
  if (found.length === 0) return <Empty title={items.length > 0 ? `No ${noun} match` : `This version has no ${noun}`} />;
  return (
    <table class="databases-table">
      <thead>
        <tr>
          {["Name", ...headings].map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
          <th class="databases-rest">Description</th>
        </tr>
      </thead>
      <SomeRows key={filter} items={found} columns={headings.length + 2}>
        {(item, row) => (
          <tr key={row} class={item.name === chosen ? "chosen" : ""}>
            <td style={{ paddingLeft: `${10 + 14 * (item.depth ?? 0)}px` }}>
              <DefinitionLink name={item.name} /> {item.abstract && <span class="muted">abstract</span>}
              {item.disabled && <Badge tone="caution">disabled</Badge>}
            </td>
            {children(item).map((cell, i) => (
              <td key={i}>{cell}</td>
            ))}
            <td class="wrap muted">{item.description}</td>
          </tr>
        )}
      </SomeRows>
    </table>
  );
}
