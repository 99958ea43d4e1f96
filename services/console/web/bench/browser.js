// Measures the console in headless Chromium: the size of the first page, and frame times and
// memory with 500 parameters at 10 Hz and four live plots. See docs/testing.md.
/* global console, document, MutationObserver, performance, requestAnimationFrame, URL */
import { existsSync } from "node:fs";
import process from "node:process";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { chromium } from "@playwright/test";
import { hertz, names, withLoad } from "./load.js";

const usage = "usage: node bench/browser.js [--minutes 10] [--binary PERIGEE] [--chromium PATH] [--screenshot FILE]";
const rounds = 10;
const plots = 4;
const seriesPerPlot = 3;

function readSettings() {
  const options = {
    minutes: { type: "string", default: "10" },
    binary: { type: "string", default: fileURLToPath(new URL("../../../../bin/perigee", import.meta.url)) },
    chromium: { type: "string" },
    screenshot: { type: "string" },
  };
  try {
    const { values } = parseArgs({ options });
    if (!(Number(values.minutes) > 0)) throw new Error("--minutes must be a number above 0");
    return values;
  } catch (error) {
    console.error(`${error.message}\n${usage}`);
    process.exit(2);
  }
}

/** The bytes on the wire, with headers, of all that the first page loads but the API's answers. */
async function firstPageBytes(browser, base) {
  const page = await browser.newPage();
  await page.goto(base);
  await page.getByRole("navigation", { name: "Pages" }).waitFor();
  await sleep(1000);
  const bytes = await page.evaluate(() =>
    [...performance.getEntriesByType("navigation"), ...performance.getEntriesByType("resource")]
      .filter((entry) => !entry.name.includes("/api/"))
      .reduce((sum, entry) => sum + entry.transferSize, 0),
  );
  await page.close();
  return bytes;
}

/** Runs in the page. Gives the times between frames, and how often a table and a plot changed, to show that they were live. */
function watchFrames(ms) {
  const seen = { frames: [], table: 0, plot: 0 };
  const observer = new MutationObserver(() => seen.table++);
  observer.observe(document.querySelector("main tbody"), { subtree: true, childList: true, characterData: true });
  const context = document.querySelector(".plot canvas").getContext("2d");
  context.clearRect = (...area) => {
    seen.plot++;
    Object.getPrototypeOf(context).clearRect.apply(context, area);
  };
  return new Promise((resolve) => {
    let [start, last] = [];
    requestAnimationFrame(function frame(now) {
      if (last !== undefined) seen.frames.push(now - last);
      [start, last] = [start ?? now, now];
      if (now - start < ms) return requestAnimationFrame(frame);
      observer.disconnect();
      resolve(seen);
    });
  });
}

function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

async function measure(browser, base, { minutes, screenshot }) {
  const page = await browser.newPage({ viewport: { width: 1920, height: 1080 } });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  const view = [
    ...Array.from({ length: plots }, (_, i) => ({ kind: "plot", seconds: 120, parameters: names.slice(i * seriesPerPlot, (i + 1) * seriesPerPlot) })),
    { kind: "table", parameters: ["P*"] },
  ];
  await page.goto(`${base}/telemetry?spacecraft=bench&view=${encodeURIComponent(JSON.stringify(view))}`);
  await page.locator(".plot canvas").nth(plots - 1).waitFor();
  await page.locator("main tbody tr").nth(5).waitFor();
  await sleep(2000);
  const devTools = await page.context().newCDPSession(page);
  await devTools.send("Performance.enable");
  const metrics = async () => Object.fromEntries((await devTools.send("Performance.getMetrics")).metrics.map(({ name, value }) => [name, value]));

  const seconds = (minutes * 60) / rounds;
  const row = (...cells) => console.log(cells.map((cell) => String(cell).padStart(10)).join(" "));
  console.log(`${names.length} parameters at ${hertz} Hz in a table, and ${plots} live plots of ${seriesPerPlot} series over 2 minutes:`);
  row("seconds", "frames/s", "p99 ms", "worst ms", "busy %", "table/s", "plot/s", "heap MB", "DOM nodes");
  const [frames, heaps] = [[], []];
  for (let round = 1; round <= rounds; round++) {
    const before = await metrics();
    const seen = await page.evaluate(watchFrames, seconds * 1000);
    const after = await metrics();
    if (errors.length > 0) throw errors[0];
    if (seen.table === 0 || seen.plot === 0 || (await page.getByRole("alert").count()) > 0) throw new Error(`the page is not live: ${await page.getByRole("alert").allTextContents()}`);
    // The collection lies between rounds, so that its pause is not taken for the page's.
    await devTools.send("HeapProfiler.collectGarbage");
    const { JSHeapUsedSize, Nodes } = await metrics();
    frames.push(seen.frames);
    heaps.push(JSHeapUsedSize / 1e6);
    const busy = (100 * (after.TaskDuration - before.TaskDuration)) / (after.Timestamp - before.Timestamp);
    const figures = [seen.frames.length / seconds, percentile(seen.frames, 0.99), percentile(seen.frames, 1), busy, seen.table / seconds, seen.plot / seconds];
    row(Math.round(round * seconds), ...figures.map((figure) => figure.toFixed(1)), heaps.at(-1).toFixed(2), Nodes);
  }
  if (screenshot) await page.screenshot({ path: screenshot });
  const all = frames.flat();
  const slow = (100 * all.filter((ms) => ms > 51).length) / all.length;
  console.log(`Frames: median ${percentile(all, 0.5).toFixed(1)} ms, p99 ${percentile(all, 0.99).toFixed(1)} ms, ${slow.toFixed(2)}% over 50 ms (goal: smooth).`);
  console.log(`Heap after collection: ${heaps[rounds / 2 - 1].toFixed(2)} MB half way, ${heaps.at(-1).toFixed(2)} MB at the end (goal: flat once the plots are full).`);
}

const settings = readSettings();
try {
  const executablePath = settings.chromium ?? ["/usr/bin/chromium", "/usr/bin/chromium-browser"].find(existsSync);
  await withLoad(settings.binary, async (base) => {
    const browser = await chromium.launch({ executablePath, args: ["--disable-gpu"] });
    try {
      console.log(`First page: ${((await firstPageBytes(browser, base)) / 1000).toFixed(1)} KB compressed (goal: under 200 KB).`);
      await measure(browser, base, settings);
    } finally {
      await browser.close();
    }
  });
} catch (error) {
  console.error(`browser benchmark: ${error.message}`);
  process.exitCode = 1;
}
