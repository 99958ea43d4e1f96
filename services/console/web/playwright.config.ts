import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";

/** The tests use a browser that is installed, and never download one. */
function findChromium(): string {
  const named = process.env.PERIGEE_CHROMIUM;
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const places = named ? [named] : names.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)));
  const found = places.find((place) => existsSync(place));
  if (found) return found;
  throw new Error(named ? `PERIGEE_CHROMIUM names ${named}, which does not exist.` : "Chromium is not on the PATH. Install it, or set PERIGEE_CHROMIUM to its path.");
}

export default defineConfig({
  testDir: "tests",
  workers: 2,
  fullyParallel: true,
  forbidOnly: true,
  reporter: "list",
  // Every wait ends when its condition holds. The limits leave room for a busy machine.
  timeout: 180_000,
  expect: { timeout: 45_000 },
  use: {
    actionTimeout: 45_000,
    viewport: { width: 1440, height: 860 },
    colorScheme: "dark",
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: findChromium(),
      args: [
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    },
  },
});
