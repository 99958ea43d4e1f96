import { type BrowserContext, type Locator, type Page, test as base, expect } from "@playwright/test";
import { Demo } from "./demo";

export { expect };

/** Collects what no page may do: log an error, throw, break the content security policy or ask another host. */
async function watch(context: BrowserContext, origin: string | undefined, faults: string[]): Promise<void> {
  context.on("console", (message) => message.type() === "error" && faults.push(`console error: ${message.text()} (${message.location().url})`));
  context.on("weberror", (thrown) => faults.push(`exception: ${thrown.error().stack}`));
  context.on("request", (request) => new URL(request.url()).origin !== origin && faults.push(`request to another host: ${request.url()}`));
  await context.addInitScript(() => {
    addEventListener("securitypolicyviolation", (event) => console.error(`policy violation: ${event.effectiveDirective} ${event.blockedURI}`));
  });
}

interface Fixtures {
  demo: Demo;
  /** Any that are left at its end fail a test. */
  faults: string[];
  /** Another person's browser. */
  secondPage: Page;
}

/** Each test has a demo of its own, so none depends on another. */
export const test = base.extend<Fixtures>({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  demo: async ({}, use, info) => {
    const demo = new Demo();
    await use(demo);
    await demo.stop();
    if (info.status !== info.expectedStatus) await info.attach("demo", { body: demo.output });
  },
  baseURL: async ({ demo }, use) => use(await demo.address()),
  faults: [
    async ({ context, baseURL }, use) => {
      const faults: string[] = [];
      await watch(context, baseURL, faults);
      await use(faults);
      expect(faults).toEqual([]);
    },
    { auto: true },
  ],
  secondPage: async ({ browser, baseURL, faults }, use) => {
    const context = await browser.newContext();
    await watch(context, baseURL, faults);
    await use(await context.newPage());
    await context.close();
  },
});

export function region(page: Page, name: string): Locator {
  return page.getByRole("region", { name, exact: true });
}

export function button(within: Page | Locator, name: string | RegExp): Locator {
  return within.getByRole("button", { name, exact: true });
}

/** Goes to a page by the top bar. */
export async function visit(page: Page, title: string): Promise<void> {
  await page.getByRole("navigation", { name: "Pages" }).getByRole("link", { name: title }).click();
  await expect(page).toHaveTitle(`${title} · wise · Perigee`);
}

/** Sets the name that changes are logged under. */
export async function actAs(page: Page, name: string): Promise<void> {
  const field = page.getByLabel("Your name, for the log");
  await field.fill(name);
  await field.blur();
}

/** Gives the open dialog a reason, and waits until its change is accepted. */
export async function submitDialog(page: Page, action: string, reason: string): Promise<void> {
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel(/^Reason/).fill(reason);
  await button(dialog, action).click();
  await expect(dialog).toBeHidden();
}
