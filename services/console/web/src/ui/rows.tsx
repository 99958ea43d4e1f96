import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { formatCount } from "../core/format";

const step = 200;

/** A table's body that draws a long list a part at a time. Give it a new key to start again. */
export function SomeRows<T>({ items, columns, children }: { items: readonly T[]; columns: number; children: (item: T, index: number) => ComponentChildren }) {
  const [shown, setShown] = useState(step);
  return (
    <tbody>
      {items.slice(0, shown).map(children)}
      {items.length > shown && (
        <tr>
          <td colSpan={columns} class="muted">
            {formatCount(shown)} of {formatCount(items.length)}.{" "}
            <button type="button" class="link" onClick={() => setShown(shown * 2)}>
              Show more
            </button>
          </td>
        </tr>
      )}
    </tbody>
  );
}
