import "./archive.css";
import { useRef } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { type Resource, useResource } from "../../core/resource";
import { parseTime } from "../../core/time";
import { Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { Export } from "./export";
import { ReceivedFiles } from "./files";
import { Replays, ReprocessingJobs } from "./jobs";
import { Passes, Products } from "./passes";
import { RangePicker, toSpan, useRange } from "./range";
import { Timeline } from "./timeline";
import type { Contact, Coverage } from "./types";

/** Keeps the last answer while a preset's range moves on, so that the page does not blink. */
function useMoving<T>(url: string, preset: string): Resource<T> {
  const resource = useResource<T>(url);
  const kept = useRef<{ preset: string; data?: T }>({ preset });
  if (resource.data !== undefined || preset === "" || preset !== kept.current.preset) kept.current = { preset, data: resource.data };
  return { ...resource, data: kept.current.data };
}

export function ArchivePage({ spacecraft }: { spacecraft: string }) {
  const { range, preset } = useRange();
  const gaps = useMoving<{ apids: Coverage[] }>(craftRoute(spacecraft, ["gaps"], { ...toSpan(range) }), preset);
  const all = useResource<{ contacts: Contact[] }>(craftRoute(spacecraft, ["contacts"]), { everyMs: 10_000 });
  const inRange = ({ start, end }: Contact) => (preset !== "" || parseTime(start) <= range.to) && (!end || parseTime(end) >= range.from);
  const contacts = { ...all, data: all.data && { contacts: all.data.contacts.filter(inRange) } };
  return (
    <>
      <Panel title="Completeness" class="archive-top" tools={<RangePicker range={range} preset={preset} />}>
        <Loaded resource={gaps}>{({ apids }) => <Timeline coverages={apids} contacts={contacts.data?.contacts ?? []} range={range} />}</Loaded>
        <Export spacecraft={spacecraft} range={range} />
      </Panel>
      <div class="columns grow">
        <div class="stack grow">
          <Passes contacts={contacts} />
          <Replays spacecraft={spacecraft} range={range} />
          <ReprocessingJobs spacecraft={spacecraft} range={range} />
        </div>
        <div class="stack grow">
          <Products spacecraft={spacecraft} range={range} />
          <ReceivedFiles spacecraft={spacecraft} />
        </div>
      </div>
    </>
  );
}
