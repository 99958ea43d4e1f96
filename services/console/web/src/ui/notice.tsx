import type { ComponentChildren } from "preact";
import type { Resource } from "../core/resource";

export function Empty({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function Failure({ title, error }: { title?: string; error: Error }) {
  return (
    <div class="failure" role="alert">
      {title && <strong>{title}. </strong>}
      {error.message}
    </div>
  );
}

/** Shows a resource once it has come. After a failure, what was shown stays, marked as old. */
export function Loaded<T>({ resource, children }: { resource: Resource<T>; children: (data: T) => ComponentChildren }) {
  const { data, error } = resource;
  if (data === undefined) return error ? <Failure error={error} /> : <Empty title="Loading…" />;
  return (
    <>
      {error && <Failure title="Out of date" error={error} />}
      <div class={error ? "loaded outdated" : "loaded"}>{children(data)}</div>
    </>
  );
}
