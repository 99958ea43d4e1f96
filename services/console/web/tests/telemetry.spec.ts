import { readFile } from "node:fs/promises";
import type { Locator, Page } from "@playwright/test";
import { button, expect, submitDialog, test } from "./fixtures";

async function search(page: Page, label: string, words: string, name: string): Promise<void> {
  await page.getByRole("combobox", { name: label }).fill(words);
  await page.getByRole("option", { name }).click();
}

function valueOf(page: Page, name: string): Locator {
  return page.getByRole("row").filter({ has: button(page, name) }).getByRole("cell").nth(1);
}

/** Waits for a number that matches, and then for another. */
async function expectToChange(reading: Locator, number: RegExp): Promise<void> {
  await expect(reading).toHaveText(number);
  await expect(reading).not.toHaveText(await reading.innerText());
  await expect(reading).toHaveText(number);
}

/** How many columns of a plot's pixels have the colour of its first series. */
function paintedColumns(plot: Locator): Promise<number> {
  return plot.locator("canvas").first().evaluate((canvas: HTMLCanvasElement) => {
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    if (!copy) return 0;
    copy.fillStyle = getComputedStyle(canvas).getPropertyValue("--series-1");
    copy.fillRect(0, 0, 1, 1);
    const [colour] = new Uint32Array(copy.getImageData(0, 0, 1, 1).data.buffer);
    copy.reset();
    copy.drawImage(canvas, 0, 0);
    const columns = new Set<number>();
    new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer).forEach((pixel, i) => pixel === colour && columns.add(i % canvas.width));
    return columns.size;
  });
}

test("a value is found, changes, and is shared in a saved display", async ({ page, secondPage }) => {
  await page.goto("/telemetry");
  await button(page, "Add table").click();
  await expect(page.getByText("This table is empty")).toBeVisible();
  await search(page, "Search parameters", "amplifier temperature", "TRANSMITTER_TEMP");
  await expectToChange(valueOf(page, "TRANSMITTER_TEMP"), /^\d+(\.\d+)?$/);

  await button(page, "Save").click();
  await page.getByRole("dialog").getByLabel("Name", { exact: true }).fill("Thermal");
  await submitDialog(page, "Save display", "for the pass");
  await expect(page).toHaveURL(/display=/);
  await secondPage.goto(page.url());
  await expect(secondPage.getByText("Saved by operator")).toBeVisible();
  await expect(valueOf(secondPage, "TRANSMITTER_TEMP")).toHaveText(/^\d+(\.\d+)?$/);
});

test("a plot grows with live data, and exports it", async ({ page }) => {
  await page.goto("/plots");
  await search(page, "Add a plot", "transmitter_temp", "TRANSMITTER_TEMP");
  const plot = page.getByRole("img", { name: "Plot of TRANSMITTER_TEMP" });
  await expectToChange(page.getByRole("list", { name: "Series" }).locator(".plot-reading"), /^\d+(\.\d+)? \S+$/);
  await expect.poll(() => paintedColumns(plot)).toBeGreaterThan(0);
  const painted = await paintedColumns(plot);
  await expect.poll(() => paintedColumns(plot)).toBeGreaterThan(painted + 5);

  // The archive is a moment behind the live stream.
  await expect(async () => {
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("link", { name: "Export CSV" }).click()]);
    expect(await readFile(await download.path(), "utf8")).toMatch(/\n.*TRANSMITTER_TEMP.*\n.*TRANSMITTER_TEMP/);
  }).toPass({ timeout: 45_000 });
});

test("a stopped server is unmistakable", async ({ page, demo, faults }) => {
  await page.goto("/telemetry?parameter=BUS_VOLTAGE");
  const banner = page.getByRole("alert").filter({ hasText: "CONNECTION LOST" });
  await expect(valueOf(page, "BUS_VOLTAGE")).toHaveText(/^\d/);
  await expect(banner).toBeHidden();
  expect(faults).toEqual([]);

  await demo.stop();
  await expect(banner).toContainText("Nothing below is current");
  await page.close();
  // The browser logs each request that fails.
  expect(faults.splice(0).filter((fault) => !fault.includes("Failed to load resource"))).toEqual([]);
});
