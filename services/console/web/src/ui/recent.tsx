import type { ComponentChildren } from "preact";
import { formatCount } from "../core/format";
import { type Recent, type Span, spanNames } from "../core/recent";
import type { Resource } from "../core/resource";
import { Empty, Loaded } from "./notice";
import { Tabs } from "./panel";

/** Chooses how far back a log goes. */
export function SpanChoice({ span, onChoose, onReload }: { span: Span; onChoose: (span: Span) => void; onReload: () => void }) {
  return (
    <>
      {span !== "1 h" && (
        <button type="button" title="Only the last hour renews itself" onClick={onReload}>
          Refresh
        </button>
      )}
      <Tabs label="How far back" choices={spanNames} chosen={span} onChoose={onChoose} />
    </>
  );
}

interface RecentTableProps<T> {
  resource: Resource<Recent<T>>;
  /** What to say if there are no lines. */
  empty: string;
  headings: ComponentChildren;
  /** Gives a line's cells. */
  children: (line: T) => ComponentChildren;
}

export function RecentTable<T>({ resource, empty, headings, children }: RecentTableProps<T>) {
  return (
    <Loaded resource={resource}>
      {({ lines, total }) =>
        total === 0 ? (
          <Empty title={empty} />
        ) : (
          <>
            <table>
              <thead>
                <tr>{headings}</tr>
              </thead>
              <tbody>
                {lines.map((line, i) => (
                  <tr key={total - i}>{children(line)}</tr>
                ))}
              </tbody>
            </table>
            {total > lines.length && <Empty title={`These are the newest ${lines.length} of ${formatCount(total)}`} />}
          </>
        )
      }
    </Loaded>
  );
}
