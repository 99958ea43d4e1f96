import { actAs, button, expect, region, submitDialog, test } from "./fixtures";

test("an alarm is acknowledged, under its author's name", async ({ page }) => {
  await page.goto("/alarms");
  await actAs(page, "thermal-engineer");
  const alarm = region(page, "Open alarms").getByRole("row", { name: "TRANSMITTER_TEMP" });
  // The page refuses to acknowledge an alarm that has got worse since the dialog opened, so this waits for its worst.
  await expect(alarm).toContainText("critical");
  await button(alarm, /^Acknowledge /).click();
  await submitDialog(page, "Acknowledge", "expected in this attitude");

  // The alarm may end at any moment, but its history stays.
  const logged = region(page, "Alarm history").getByRole("row", { name: "expected in this attitude" });
  await expect(logged).toContainText(/acknowledged/i);
  await expect(logged).toContainText("thermal-engineer");
  await expect(logged).toContainText("TRANSMITTER_TEMP");
});
