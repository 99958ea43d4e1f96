import type { Page } from "@playwright/test";
import { actAs, button, expect, region, submitDialog, test } from "./fixtures";

async function check(page: Page, command: string): Promise<void> {
  await page.getByRole("searchbox", { name: "Search commands" }).fill(command);
  await button(region(page, "Commands"), command).click();
  await button(page, "Check").click();
  await expect(region(page, "Check result")).toContainText(command);
}

test("a hazardous command waits for a second person, and is verified", async ({ page, secondPage: approver }) => {
  const vent = approver.getByRole("row").filter({ has: button(approver, "VENT") });
  const state = page.getByTestId("entry-state");
  const send = button(page, "Send to wise");
  // The verifiers need telemetry from before the command.
  await approver.goto("/telemetry?parameter=VENT");
  await expect(vent).toContainText("CLOSED");

  await page.goto("/commanding");
  await check(page, "ARM_PYRO");
  await send.click();
  await expect(state).toHaveText("completed");

  await check(page, "OPEN_VENT");
  await expect(send).toBeDisabled();
  await page.getByRole("checkbox", { name: /^I confirm/ }).check();
  await send.click();
  await expect(state).toHaveText("unapproved");
  await expect(button(region(page, "Queue"), "Approve OPEN_VENT")).toBeDisabled();
  await expect(vent).toContainText("CLOSED");

  await approver.goto("/commanding");
  await actAs(approver, "flight-director");
  await button(region(approver, "Queue"), "Approve OPEN_VENT").click();
  await submitDialog(approver, "Approve", "go for venting");

  await expect(state).toHaveText("completed");
  await expect(region(page, "Entry")).toContainText("flight-director");
  await expect(region(page, "Entry")).toContainText("verified");
  await approver.goto("/telemetry?parameter=VENT");
  await expect(vent).toContainText("OPEN");
});
