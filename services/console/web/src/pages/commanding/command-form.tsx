import { useId } from "preact/hooks";
import { shortName } from "../../core/format";
import { RiskBadge } from "./marks";
import type { ArgumentDefinition, Definition } from "./model";
import { Sender } from "./sender";
import { readTiming, textOf, TimingFields } from "./timing";

const examples: Record<string, string> = {
  Binary: "pairs of hex digits",
  AbsoluteTime: "YYYY-MM-DDThh:mm:ssZ",
  RelativeTime: "seconds",
  Array: "[1, 2]",
  Aggregate: "{x: 1, y: 2}",
};

const fieldName = (argument: ArgumentDefinition) => `argument:${argument.name}`;

/** Values stay text, so that only the encoder reads them and a 64-bit number keeps its digits. */
function readArguments(definition: Definition, fields: FormData) {
  return definition.arguments.flatMap((argument) => {
    const typed = textOf(fields, fieldName(argument));
    const value = argument.type === "String" || argument.labels ? typed : typed.trim();
    const emptyText = argument.type === "String" && !argument.optional;
    return value !== "" || emptyText ? [{ name: argument.name, value }] : [];
  });
}

export function CommandForm({ spacecraft, definition }: { spacecraft: string; definition: Definition }) {
  const what = shortName(definition.name);
  const read = (fields: FormData) => ({ what, body: { command: definition.name, arguments: readArguments(definition, fields), ...readTiming(fields) } });
  return (
    <Sender spacecraft={spacecraft} resource="commands" read={read}>
      <div>
        <h3 class="wrap">
          {what} <RiskBadge of={definition} />
        </h3>
        <p class="muted wrap">{definition.description}</p>
      </div>
      {definition.arguments.map((argument) => (
        <ArgumentField key={argument.name} argument={argument} />
      ))}
      <TimingFields />
    </Sender>
  );
}

function ArgumentField({ argument }: { argument: ArgumentDefinition }) {
  const id = useId();
  const { name, type, unit, labels, allowed, description, optional } = argument;
  const unset = argument.default !== undefined ? `default: ${argument.default}` : optional ? "optional" : undefined;
  const common = { id, name: fieldName(argument), required: !optional && type !== "String", "aria-describedby": `${id}-hint` };
  return (
    <div class="commanding-argument">
      <label for={id} class="mono wrap">
        {name}
      </label>
      {labels ? (
        <select {...common}>
          <option value="">{unset ?? "choose…"}</option>
          {labels.map((label) => (
            <option key={label} value={label}>
              {label}
            </option>
          ))}
        </select>
      ) : (
        <input {...common} class="mono" placeholder={unset ?? examples[type]} autocomplete="off" spellcheck={false} />
      )}
      <span>{unit}</span>
      <p id={`${id}-hint`} class="muted wrap">
        {[!labels && (allowed ?? type), description].filter(Boolean).join(" · ")}
      </p>
    </div>
  );
}
