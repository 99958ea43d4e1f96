import { useSession } from "../../core/session";
import { ChangeButton } from "./change";
import { EntryFacts } from "./facts";
import { entryName } from "./marks";
import type { Entry } from "./model";

/** Confirm, approve and cancel, as far as the entry's state allows them. */
export function EntryActions({ spacecraft, entry }: { spacecraft: string; entry: Entry }) {
  const own = useSession().user.toLowerCase() === entry.author.toLowerCase();
  const { id, state, batch } = entry;
  const name = entryName(entry);
  const facts = <EntryFacts spacecraft={spacecraft} entry={entry} />;
  const gone = !entry.transfer && ["sending", "sent"].includes(state);
  if (entry.done || gone) return null;
  return (
    <span class="commanding-actions">
      {state === "unconfirmed" && (
        <ChangeButton class="primary" label={`Confirm ${name}`} title={`confirm ${name}`} danger details={facts} path={["commands", id, "confirm"]}>
          Confirm
        </ChangeButton>
      )}
      {state === "unapproved" && (
        <ChangeButton
          class="primary"
          label={`Approve ${name}`}
          title={`approve ${name}`}
          danger
          refusal={own && "You asked for it, so another person must approve it"}
          details={facts}
          path={["commands", id, "approve"]}
        >
          Approve
        </ChangeButton>
      )}
      <ChangeButton
        label={`Cancel ${name}`}
        title={`cancel ${name}`}
        action={entry.transfer ? "Cancel the transfer" : "Cancel the command"}
        path={(fields) => ["commands", batch && fields.has("batch") ? batch : id, "cancel"]}
        details={
          <>
            {facts}
            {batch && (
              <label>
                <input type="checkbox" name="batch" defaultChecked />
                Also cancel all that waits of its file or block
              </label>
            )}
          </>
        }
      >
        Cancel
      </ChangeButton>
    </span>
  );
}
