import { craftRoute, post } from "../../core/api";
import { formatCount, formatSI } from "../../core/format";
import { setQuery, useLocation } from "../../core/location";
import { type Resource, useResource } from "../../core/resource";
import { formatSpan, formatTime, parseTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { Empty, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { Action } from "./action";
import { describeRange, toSpan } from "./range";
import type { Contact, ProductSet, RangeProps } from "./types";

export function Passes({ contacts }: { contacts: Resource<{ contacts: Contact[] }> }) {
  return (
    <Panel title="Passes" grow>
      <Loaded resource={contacts}>
        {({ contacts }) =>
          contacts.length === 0 ? (
            <Empty title="No pass in this range">A pass is a span in which a link had data.</Empty>
          ) : (
            <table>
              <thead>
                <tr>
                  <th>Start (UTC)</th>
                  <th>Link</th>
                  <th>Length</th>
                  <th class="number">Frames</th>
                  <th class="number">Missing</th>
                  <th />
                </tr>
              </thead>
              <tbody>
                {contacts.toReversed().map((contact) => (
                  <PassRow key={contact.id} contact={contact} />
                ))}
              </tbody>
            </table>
          )
        }
      </Loaded>
    </Panel>
  );
}

function PassRow({ contact: { start, end, link, data_frames, channels = [], products } }: { contact: Contact }) {
  return (
    <tr>
      <td class="mono">{formatTime(start)}</td>
      <td>{link}</td>
      <td>{end ? formatSpan(parseTime(end) - parseTime(start)) : <Badge tone="busy">under way</Badge>}</td>
      <td class="number">{end && formatCount(data_frames)}</td>
      <td class="number">{end && formatCount(channels.reduce((sum, channel) => sum + channel.missing, 0))}</td>
      <td>
        {products && (
          <button type="button" class="link" onClick={() => setQuery({ set: products })}>
            Products
          </button>
        )}
      </td>
    </tr>
  );
}

export function Products({ spacecraft, range }: RangeProps) {
  const list = useResource<{ sets: ProductSet[] }>(craftRoute(spacecraft, ["products"]), { everyMs: 15_000 });
  const wanted = useLocation().query.get("set");
  const sets = list.data?.sets.toReversed() ?? [];
  const set = sets.find(({ id }) => id === wanted) ?? sets[0];
  const tools = (
    <>
      {set && (
        <select aria-label="Product set" value={set.id} onChange={(event) => setQuery({ set: event.currentTarget.value })}>
          {sets.map(({ id, link, from, to }) => (
            <option key={id} value={id}>
              {formatTime(from)}, {formatSpan(parseTime(to) - parseTime(from))}, {link}
            </option>
          ))}
        </select>
      )}
      <Action
        label="Make products"
        title="Make products for the range in view"
        role="operator"
        onSubmit={async (by, fields) => {
          const request = { ...by, ...toSpan(range), link: fields.get("link"), deliver: fields.has("deliver") };
          setQuery({ set: (await post<ProductSet>(craftRoute(spacecraft, ["products"]), request)).id });
          list.reload();
        }}
      >
        <p>From what was received {describeRange(range)}.</p>
        <label class="field">
          Link, if several had data
          <input name="link" />
        </label>
        <label>
          <input type="checkbox" name="deliver" />
          Deliver them too
        </label>
      </Action>
    </>
  );
  return (
    <Panel title="Products" grow tools={tools}>
      <Loaded resource={list}>
        {() => (set ? <ProductFiles spacecraft={spacecraft} set={set} /> : <Empty title="No products">They are made when a pass ends, or on request.</Empty>)}
      </Loaded>
    </Panel>
  );
}

function ProductFiles({ spacecraft, set }: { spacecraft: string; set: ProductSet }) {
  return (
    <table>
      <thead>
        <tr>
          <th>File</th>
          <th>Kind</th>
          <th class="number">Size</th>
        </tr>
      </thead>
      <tbody>
        {set.notes?.map((note) => (
          <tr key={note}>
            <td colSpan={3} class="wrap">
              <Badge tone="caution">note</Badge> {note}
            </td>
          </tr>
        ))}
        {set.files.map(({ name, kind, size }) => (
          <tr key={name}>
            <td class="mono">
              <a href={craftRoute(spacecraft, ["products", set.id, name])} download>
                {name}
              </a>
            </td>
            <td>{kind}</td>
            <td class="number">{formatSI(size, "B")}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
