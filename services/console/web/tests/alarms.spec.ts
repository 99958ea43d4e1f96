import { actAs, button, expect, region, submitDialog, test } from "./fixtures";

test("an alarm is acknowledged, under its author's name", async ({ page }) => {
  await page.goto("/alarms");
  await actAs(page, "thermal-engineer");
  const alarm = region(page, "Open alarms").getByRole("row", { name: "TRANSMITTER_TEMP" });
  // An alarm that gets worse wants a new acknowledgement, so this waits for its worst.
  await expect(alarm).toContainText("critical");
  await expect(alarm).not.toContainText("thermal-engineer");
  await button(alarm, /^Acknowledge /).click();
  await submitDialog(page, "Acknowledge", "expected in this attitude");

  await page.reload();
  await expect(alarm).toContainText(/acknowledged.*thermal-engineer/);
  await expect(region(page, "Alarm history")).toContainText("expected in this attitude");
});
