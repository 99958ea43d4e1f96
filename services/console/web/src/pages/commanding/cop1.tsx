import { useState } from "preact/hooks";
import { formatTime } from "../../core/time";
import { Badge } from "../../ui/badge";
import { ChangeButton } from "./change";
import type { Channel } from "./model";
import { textOf } from "./timing";

const directives: Record<string, string> = {
  start: "Takes the frame number from the latest CLCW, and starts when the next one agrees.",
  unlock: "Sends Unlock, and starts when a CLCW is clear.",
  "set-vr": "Sends Set V(R), and starts when a CLCW reports that number.",
  "set-vs": "Sets the next frame's number, while the channel is stopped.",
  initiate: "Starts at once, with the frame number as it is.",
  "initiate-with-check": "Starts when a CLCW agrees with the frame number.",
  terminate: "Stops, and gives up the outstanding frames. They may still have arrived.",
  resume: "Continues a suspended channel.",
  "set-window": "Sets how many frames may await acknowledgement.",
  "set-timeout": "Sets T1, in milliseconds.",
  "set-transmission-limit": "Sets how often a frame may be sent.",
  "set-timeout-type": "0 stops the channel at the last timeout, and 1 suspends it.",
};

const flags = ["lockout", "wait", "retransmit", "no_rf", "no_bit_lock"] as const;

export function ChannelStatus({ channel }: { channel: Channel }) {
  const { vc, alert, clcw } = channel;
  const state = channel.suspended ? "suspended" : channel.state === "initial" ? "stopped" : channel.state.replaceAll("-", " ");
  return (
    <div class="row commanding-channel">
      <strong>COP-1, channel {vc}</strong>
      <Badge tone={state === "active" ? "good" : "caution"}>{state}</Badge>
      {alert && <Badge tone="bad">alert: {alert}</Badge>}
      {flags.filter((flag) => clcw?.[flag]).map((flag) => (
        <Badge key={flag} tone={flag === "lockout" ? "bad" : "caution"}>
          {flag.replaceAll("_", " ")}
        </Badge>
      ))}
      <span class="muted grow">
        V(S) {channel.vs} · {channel.outstanding} of {channel.window} unacknowledged · T1 {channel.timeout}, {channel.transmission_limit} transmissions ·{" "}
        {clcw ? `N(R) ${clcw.report} at ${formatTime(clcw.received)}` : "no CLCW has come"}
      </span>
      <ChangeButton
        label={`Directive for channel ${vc}`}
        title={`direct COP-1 on channel ${vc}`}
        action="Give the directive"
        danger
        path={["queue", "cop1"]}
        body={(fields) => ({ vc, directive: textOf(fields, "directive"), value: fields.has("value") ? Number(textOf(fields, "value")) : undefined })}
        details={<DirectiveFields />}
      >
        Directive
      </ChangeButton>
    </div>
  );
}

function DirectiveFields() {
  const [directive, setDirective] = useState("start");
  return (
    <>
      <label class="field">
        Directive
        <select name="directive" value={directive} onChange={(event) => setDirective(event.currentTarget.value)}>
          {Object.keys(directives).map((name) => (
            <option key={name}>{name}</option>
          ))}
        </select>
      </label>
      <p>{directives[directive]}</p>
      {directive.startsWith("set-") && (
        <label class="field">
          Value
          <input name="value" type="number" min={0} required />
        </label>
      )}
    </>
  );
}
