import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { type Role, useSession } from "../../core/session";
import { type Authorship, ChangeDialog } from "../../ui/dialog";

interface ActionProps {
  label: string;
  title: string;
  role: Role;
  onSubmit: (by: Authorship, fields: FormData) => Promise<unknown>;
  children?: ComponentChildren;
}

/** A button that asks before it makes a change. */
export function Action({ label, title, role, onSubmit, children }: ActionProps) {
  const allowed = useSession().can(role);
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" disabled={!allowed} title={allowed ? undefined : `This needs the role ${role}`} onClick={() => setOpen(true)}>
        {label}…
      </button>
      {open && (
        <ChangeDialog title={title} action={label} onSubmit={onSubmit} onClose={() => setOpen(false)}>
          {children}
        </ChangeDialog>
      )}
    </>
  );
}
