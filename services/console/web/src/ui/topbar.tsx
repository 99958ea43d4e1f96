import "./topbar.css";
import { useEffect } from "preact/hooks";
import { href, navigate, useLocation } from "../core/location";
import { useSession } from "../core/session";
import { remembered, useStore } from "../core/store";
import { formatTime, useNow } from "../core/time";
import { pages } from "../pages";
import { AlarmIndicator } from "../pages/alarms/indicator";
import { UserMenu } from "./user";

export const theme = remembered<"dark" | "light">("theme", matchMedia("(prefers-color-scheme: light)").matches ? "light" : "dark");
const applyTheme = () => (document.documentElement.dataset.theme = theme.value);
theme.subscribe(applyTheme);
applyTheme();

/** Alt and a digit goes to a page. */
function onKey(event: KeyboardEvent): void {
  const page = pages[Number(/^Digit(\d)$/.exec(event.code)?.[1]) - 1];
  const typing = event.target instanceof Element && event.target.closest("input, textarea, dialog");
  if (page && event.altKey && !event.ctrlKey && !typing) {
    event.preventDefault();
    navigate(href(page.path));
  }
}

export function TopBar() {
  const { page } = useLocation();
  const { fleet, spacecraft } = useSession();
  const other = useStore(theme) === "dark" ? "light" : "dark";
  useEffect(() => {
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  return (
    <header class="topbar">
      <span class="brand">
        <img src="/assets/icon.svg" alt="" />
        Perigee
      </span>
      <select aria-label="Spacecraft" value={spacecraft ?? ""} onChange={(event) => navigate(href(page, { spacecraft: event.currentTarget.value }))}>
        {!spacecraft && <option value="">no spacecraft</option>}
        {fleet.data?.spacecraft?.map(({ name }) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
      <nav aria-label="Pages">
        {pages.map(({ path, title }, i) => (
          <a key={path} href={href(path)} aria-current={path === page ? "page" : undefined} title={`Alt+${i + 1}`}>
            {title}
          </a>
        ))}
      </nav>
      <AlarmIndicator />
      <Clock />
      <UserMenu />
      <button type="button" class="quiet" aria-label={`Use the ${other} theme`} title={`Use the ${other} theme`} onClick={() => theme.set(other)}>
        ◐
      </button>
    </header>
  );
}

function Clock() {
  return (
    <time class="clock mono">
      {formatTime(useNow())} <span class="muted">UTC</span>
    </time>
  );
}
