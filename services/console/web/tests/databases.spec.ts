import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { inRepository } from "./demo";
import { button, expect, region, submitDialog, test, visit } from "./fixtures";

/** Uploads and activates the demo's database with some text replaced, and returns its version. */
async function activateChanged(page: Page, changes: Record<string, string>): Promise<string> {
  let xtce = await readFile(inRepository("examples/wise/wise.xml"), "utf8");
  for (const [from, to] of Object.entries(changes)) {
    expect(xtce).toContain(from);
    xtce = xtce.replaceAll(from, to);
  }
  await page.goto("/databases");
  await button(page, "Upload").click();
  await page.getByRole("dialog").getByLabel("Files").setInputFiles({ name: "wise.xml", mimeType: "text/xml", buffer: Buffer.from(xtce) });
  await submitDialog(page, "Upload", "a new release");
  await expect(page).toHaveURL(/version=/);
  const version = new URL(page.url()).searchParams.get("version") ?? "";
  await button(page, "Activate").click();
  await expect(page.getByRole("dialog", { name: `Activate ${version}` })).toBeVisible();
  await submitDialog(page, "Activate", "reviewed");
  return version;
}

test("a database is activated, decodes, and is rolled back", async ({ page, secondPage }) => {
  await secondPage.goto("/telemetry?parameter=MAIN_VOLTAGE");
  const renamed = secondPage.getByRole("row", { name: "MAIN_VOLTAGE" });
  await expect(renamed).toContainText("not found");

  const version = await activateChanged(page, { BUS_VOLTAGE: "MAIN_VOLTAGE" });
  const listed = region(page, "Versions").getByRole("row", { name: version }).getByText("active", { exact: true });
  await expect(listed).toBeVisible();
  await expect(renamed.getByRole("cell").nth(1)).toHaveText(/^\d+(\.\d+)?$/);

  await button(page, "Roll back").click();
  await submitDialog(page, "Roll back", "the old name is in use");
  await expect(listed).toBeHidden();
  await expect(renamed).toContainText("not found");
});

test("markup in a database's descriptions stays text", async ({ page }) => {
  const markup = "<img id=planted src=/planted onerror=alert(1)><b id=planted>bold</b>";
  const escaped = markup.replaceAll("<", "&lt;");
  await activateChanged(page, { "Main bus voltage": escaped, "Fire the vent of the hydrogen tank": escaped });
  const expectText = async () => {
    await expect(page.getByText(markup).first()).toBeVisible();
    await expect(page.locator("#planted")).toHaveCount(0);
  };

  await button(page, "Parameters").click();
  await page.getByRole("searchbox", { name: "Filter" }).fill("BUS_VOLTAGE");
  await expectText();
  await visit(page, "Commanding");
  await button(region(page, "Commands"), "OPEN_VENT").click();
  await expectText();
  await visit(page, "Plots");
  await page.getByRole("combobox", { name: "Add a plot" }).fill("BUS_VOLTAGE");
  await expectText();
  await page.goto("/telemetry?parameter=BUS_VOLTAGE");
  await expectText();
});
