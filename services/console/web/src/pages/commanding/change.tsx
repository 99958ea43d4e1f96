import { type ComponentChildren, createContext } from "preact";
import { useContext, useState } from "preact/hooks";
import { craftRoute, post } from "../../core/api";
import { useSession } from "../../core/session";
import { ChangeDialog } from "../../ui/dialog";

/** A change to the queue or to an entry, as it was when its button was pressed. */
export interface Change {
  /** The dialog adds the spacecraft's name. */
  title: string;
  danger?: boolean;
  details?: ComponentChildren;
  path: string[] | ((fields: FormData) => string[]);
  body?: (fields: FormData) => object;
}

type Asked = Change & { action: string };

const Ask = createContext<(change: Asked) => void>(() => undefined);

/** Keeps the dialog apart from the polled queue, so that what a person agrees to cannot change while they read it. */
export function Changes({ spacecraft, onChanged, children }: { spacecraft: string; onChanged: () => void; children: ComponentChildren }) {
  const [asked, setAsked] = useState<Asked>();
  return (
    <Ask.Provider value={setAsked}>
      {children}
      {asked && (
        <ChangeDialog
          title={`${spacecraft}: ${asked.title}`}
          action={asked.action}
          danger={asked.danger}
          onClose={() => setAsked(undefined)}
          onSubmit={(by, fields) => {
            const path = Array.isArray(asked.path) ? asked.path : asked.path(fields);
            return post(craftRoute(spacecraft, path), { ...asked.body?.(fields), ...by }).finally(onChanged);
          }}
        >
          {asked.details}
        </ChangeDialog>
      )}
    </Ask.Provider>
  );
}

/** Why the user may not command, if that is so. */
export function useRoleRefusal(): string | undefined {
  return useSession().can("commander") ? undefined : "This needs the commander role";
}

interface ChangeButtonProps extends Change {
  children: string;
  /** The accessible name, where the words alone do not tell buttons apart. */
  label?: string;
  /** The words on the dialog's button, if they are others. */
  action?: string;
  /** Why it cannot be done. */
  refusal?: string | false;
  class?: string;
}

export function ChangeButton({ children, label, action = children, refusal, class: style, ...change }: ChangeButtonProps) {
  const ask = useContext(Ask);
  const why = useRoleRefusal() ?? (refusal || undefined);
  return (
    <button type="button" class={style} aria-label={label} disabled={why !== undefined} title={why} onClick={() => ask({ ...change, action })}>
      {children}
    </button>
  );
}
