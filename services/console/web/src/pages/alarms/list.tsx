import { useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { formatCount } from "../../core/format";
import { useResource } from "../../core/resource";
import { formatTime } from "../../core/time";
import { Badge, LevelBadge } from "../../ui/badge";
import { type Authorship, ChangeDialog } from "../../ui/dialog";
import { Empty, Failure, Loaded } from "../../ui/notice";
import { Panel } from "../../ui/panel";
import { type Alarm, byUrgency, change, needsAttention, rank } from "./model";
import { DurationField, OperatorButton, Reading, SampleLinks, Signature, textOf, tidy } from "./parts";
import { useAlarmSummaries } from "./summary";

const mostFetched = 10_000;
const mostShown = 300;

const actions = {
  Acknowledge: { done: "Acknowledged", effect: "It is marked as seen, until it is raised again or gets worse." },
  Shelve: { done: "Shelved", effect: "It makes no sound and calls no webhook, until the time is up or it gets worse." },
  Unshelve: { done: "Unshelved", effect: "The shelf ends now." },
  Clear: { done: "Cleared", effect: "It leaves the list and its count is forgotten. A value that stays bad raises a new alarm." },
};
type Action = keyof typeof actions;

/** An action on the alarms as they were when it was chosen. */
interface Asked {
  action: Action;
  alarms: Alarm[];
}

export function AlarmList({ spacecraft, onChange }: { spacecraft: string; onChange: () => void }) {
  const list = useResource<{ alarms: Alarm[]; returned: Alarm[]; next?: string }>(craftRoute(spacecraft, ["alarms"], { limit: mostFetched }), { everyMs: 1000 });
  const unchecked = useAlarmSummaries().data?.spacecraft.find(({ name }) => name === spacecraft)?.problem;
  const [filter, setFilter] = useState("");
  const [asked, setAsked] = useState<Asked>();
  const all = [...(list.data?.alarms ?? []), ...(list.data?.returned ?? [])].sort(byUrgency);
  const matching = all.filter(({ parameter }) => parameter.toLowerCase().includes(filter.trim().toLowerCase()));
  const shown = matching.slice(0, mostShown);
  const unseen = shown.filter(needsAttention);
  const tools = (
    <>
      <input type="search" aria-label="Filter alarms" placeholder="Filter by name" value={filter} onInput={(event) => setFilter(event.currentTarget.value)} />
      <OperatorButton disabled={unseen.length === 0} onClick={() => setAsked({ action: "Acknowledge", alarms: unseen })}>
        Acknowledge all shown
      </OperatorButton>
    </>
  );
  const done = () => {
    list.reload();
    onChange();
  };
  return (
    <Panel title="Open alarms" tools={tools} grow>
      {unchecked && !list.error && <Failure title="Limits may not be checked" error={new Error(unchecked)} />}
      <Loaded resource={list}>
        {({ next }) => (
          <>
            {shown.length > 0 && <AlarmTable alarms={shown} onAsk={setAsked} />}
            {all.length === 0 && <Empty title={unchecked || list.error ? "The alarms are not known" : "No open alarms"} />}
            {all.length > 0 && shown.length === 0 && <Empty title={`None of the ${formatCount(all.length)} alarms matches the filter`} />}
            {(next !== undefined || matching.length > shown.length) && (
              <Empty title={`These are the first ${shown.length} of ${next ? "over " : ""}${formatCount(matching.length)}`}>Filter by name to see others.</Empty>
            )}
          </>
        )}
      </Loaded>
      {asked && <ActionDialog spacecraft={spacecraft} asked={asked} current={all} onDone={done} onClose={() => setAsked(undefined)} />}
    </Panel>
  );
}

function AlarmTable({ alarms, onAsk }: { alarms: Alarm[]; onAsk: (asked: Asked) => void }) {
  return (
    <table>
      <thead>
        <tr>
          <th>Level now</th>
          <th>Parameter</th>
          <th>Worst</th>
          <th class="number">Raised</th>
          <th class="number" title="The last sample that brought it to a bad level">Caused by</th>
          <th class="number">Raw</th>
          <th>Sample time (UTC)</th>
          <th>Look at</th>
          <th class="alarms-wide">State</th>
          <th>Actions</th>
        </tr>
      </thead>
      <tbody>
        {alarms.map((alarm) => (
          <AlarmRow key={`${alarm.lane ?? 0} ${alarm.parameter}`} alarm={alarm} onAsk={(action) => onAsk({ action, alarms: [alarm] })} />
        ))}
      </tbody>
    </table>
  );
}

function AlarmRow({ alarm, onAsk }: { alarm: Alarm; onAsk: (action: Action) => void }) {
  const { parameter, shelved, acknowledged } = alarm;
  const act = shelved ?? acknowledged;
  const offered: Action[] = ["Acknowledge", shelved ? "Unshelve" : "Shelve", "Clear"];
  return (
    <tr class={act ? "" : "alarms-new"}>
      <td><LevelBadge level={alarm.level} /></td>
      <td class="mono alarms-name">
        {parameter}
        {alarm.lane !== undefined && <span class="muted"> lane {alarm.lane}</span>}
      </td>
      <td><LevelBadge level={alarm.worst} /></td>
      <td class="number">{formatCount(alarm.count)}×</td>
      <Reading value={alarm.value} unit={alarm.unit} />
      <Reading value={alarm.raw} />
      <td class="mono">{formatTime(alarm.time, 3)}</td>
      <td><SampleLinks parameter={parameter} time={alarm.time} packet={alarm.packet_id} /></td>
      <td class="wrap">
        {act ? <Badge tone="idle">{shelved ? `shelved until ${formatTime(shelved.until)}` : "acknowledged"}</Badge> : <Badge tone="busy">new</Badge>}
        {act && <Signature act={act} />}
      </td>
      <td>
        <span class="alarms-controls">
          {offered.map((action, i) => (
            <OperatorButton key={i} subject={parameter} disabled={action === "Acknowledge" && acknowledged !== undefined} onClick={() => onAsk(action)}>
              {action}
            </OperatorButton>
          ))}
        </span>
      </td>
    </tr>
  );
}

interface ActionDialogProps {
  spacecraft: string;
  asked: Asked;
  current: Alarm[];
  onDone: () => void;
  onClose: () => void;
}

function ActionDialog({ spacecraft, asked: { action, alarms }, current, onDone, onClose }: ActionDialogProps) {
  const parameters = [...new Set(alarms.map(({ parameter }) => parameter))];
  const submit = async (by: Authorship, fields: FormData) => {
    // Nobody must sign for a level that they have not seen.
    const worse = current.find((now) => alarms.some((seen) => seen.parameter === now.parameter && seen.lane === now.lane && rank(now.worst) > rank(seen.worst)));
    if (worse && action !== "Unshelve") throw new Error(`${worse.parameter} has become ${worse.worst} meanwhile. Cancel, and look at it again.`);
    await change(spacecraft, ["alarms", action.toLowerCase()], { ...by, parameters, for: textOf(fields, "for") || undefined }, actions[action].done);
    onDone();
  };
  return (
    <ChangeDialog title={`${action} ${parameters.length === 1 ? parameters.join() : `${parameters.length} alarms`}`} action={action} onSubmit={submit} onClose={onClose}>
      <div class="alarms-chosen">
        {alarms.map((alarm, i) => (
          <p key={i} class="wrap">
            <LevelBadge level={alarm.worst} /> <span class="mono">{`${alarm.parameter} = ${tidy(alarm.value)} ${alarm.unit}`}</span>
          </p>
        ))}
      </div>
      <p class="muted">{actions[action].effect}</p>
      {action === "Shelve" && <DurationField />}
    </ChangeDialog>
  );
}
