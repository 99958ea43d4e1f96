import { useState } from "preact/hooks";
import { craftRoute } from "../../core/api";
import { toSpan } from "./range";
import type { RangeProps } from "./types";

export function Export({ spacecraft, range }: RangeProps) {
  const [names, setNames] = useState("");
  const parameter = names.split(",").map((name) => name.trim()).filter(Boolean);
  const values = (format: string) => craftRoute(spacecraft, ["samples"], { ...toSpan(range), parameter: parameter.length > 0 ? parameter : "*", format });
  return (
    <div class="row archive-export">
      <label class="muted">
        Download the range's values of{" "}
        <input value={names} placeholder="all, or NAME, BATT*" onInput={(event) => setNames(event.currentTarget.value)} />
      </label>
      {["csv", "jsonl", "parquet"].map((format) => (
        <a key={format} href={values(format)} download={`${spacecraft}-values.${format}`}>
          {format}
        </a>
      ))}
      <span class="muted">or its</span>
      <a href={craftRoute(spacecraft, ["packets"], { ...toSpan(range) })} download={`${spacecraft}-packets.bin`}>
        raw packets
      </a>
    </div>
  );
}
