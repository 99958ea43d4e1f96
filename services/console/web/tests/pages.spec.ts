import { expect, region, test, visit } from "./fixtures";

/** For each page, something that it shows only once it has its data. */
const shown = {
  Fleet: "downlink",
  Telemetry: "BUS_VOLTAGE",
  Plots: "Nothing is plotted",
  Alarms: "TRANSMITTER_TEMP",
  Commanding: "HEATER_ON",
  Databases: "BUS_VOLTAGE",
  Archive: "APID",
  Packets: "APID",
};

test("every page shows its data, with no error", async ({ page }) => {
  const response = await page.goto("/");
  expect(response?.headers()["content-security-policy"]).toMatch(/default-src '(none|self)'/);
  await expect(page.getByRole("navigation", { name: "Pages" }).getByRole("link")).toHaveCount(Object.keys(shown).length);
  for (const [title, text] of Object.entries(shown)) {
    await test.step(title, async () => {
      await visit(page, title);
      await expect(page.getByRole("main")).toContainText(text);
      await expect(page.getByText("Loading…")).toHaveCount(0);
      await expect(page.getByRole("alert")).toHaveCount(0);
    });
  }
  await region(page, "Packets").getByRole("row").getByRole("link").first().click();
  await expect(region(page, "Bytes")).toBeVisible();
  await expect(region(page, "Values").getByRole("row").nth(1)).toBeVisible();
});

test("an inline script is refused, and the tests notice", async ({ page, faults }) => {
  await page.goto("/");
  await page.evaluate(() => document.head.append(Object.assign(document.createElement("script"), { text: "document.body.id = 'ran'" })));
  await expect.poll(() => faults.join("\n")).toContain("policy violation: script-src");
  await expect(page.locator("#ran")).toHaveCount(0);
  faults.length = 0;
});
