import { href, useLocation } from "../../core/location";

/** Opens a definition below the list in view. */
export function DefinitionLink({ name }: { name: string }) {
  const { query } = useLocation();
  return (
    <a class="mono" href={href("databases", { ...Object.fromEntries(query), name })}>
      {name}
    </a>
  );
}
