import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { useLocation } from "./core/location";
import { SessionProvider, useSession } from "./core/session";
import { pages } from "./pages";
import { ConnectionBanner } from "./ui/connection";
import { Empty, Failure } from "./ui/notice";
import { SignIn } from "./ui/sign-in";
import { Toasts } from "./ui/toast";
import { TopBar } from "./ui/topbar";

export function App() {
  return (
    <SessionProvider>
      <Console />
    </SessionProvider>
  );
}

function Console() {
  const { account } = useSession();
  const wasSignedIn = useRef(false);
  wasSignedIn.current ||= account?.user !== undefined;
  if (account?.sign_in && !account.user) return <SignIn providerURL={account.sign_in_url} ended={wasSignedIn.current} />;
  return (
    <>
      <TopBar />
      <ConnectionBanner />
      <Main />
      <Toasts />
    </>
  );
}

function Main() {
  const { page } = useLocation();
  const { spacecraft } = useSession();
  // The key drops a page's state when the spacecraft changes, so that nothing meant for one reaches another.
  return (
    <main>
      <CurrentPage key={`${page}/${spacecraft ?? ""}`} path={page} spacecraft={spacecraft} />
    </main>
  );
}

function CurrentPage({ path, spacecraft }: { path: string; spacecraft: string | undefined }) {
  const [crash] = useErrorBoundary() as [Error | undefined, () => void];
  const { fleet } = useSession();
  const page = pages.find((p) => p.path === path);
  useEffect(() => {
    document.title = [page?.title, spacecraft, "Perigee"].filter(Boolean).join(" · ");
  }, [page, spacecraft]);

  if (crash) return <Failure title="This page has failed; reload it" error={crash} />;
  if (!page) return <Empty title="There is no such page" />;
  if (page.path === "fleet") return <page.Component spacecraft={spacecraft ?? ""} />;
  if (spacecraft) return <page.Component spacecraft={spacecraft} />;
  if (fleet.error) return <Failure title="The spacecraft cannot be listed" error={fleet.error} />;
  return fleet.data ? <Empty title="No such spacecraft">Choose one in the bar above.</Empty> : <Empty title="Loading…" />;
}
