import { localName, useSession } from "../core/session";

export function UserMenu() {
  const { user } = useSession();
  return (
    <input
      class="user"
      aria-label="Your name, for the log"
      title="Your name, for the log"
      defaultValue={user}
      maxLength={100}
      onChange={(event) => localName.set(event.currentTarget.value.trim() || user)}
    />
  );
}
