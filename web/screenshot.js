// Photographs a shared page at a phone's size, in dark and in light: screenshot.js PAGE OUT.png
import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const [file, out] = process.argv.slice(2);
const browser = await chromium.launch({
  executablePath: execFileSync("which", ["chromium"]).toString().trim(),
});
let both = '<body style="margin: 0; display: flex; gap: 20px">';
for (const colorScheme of ["dark", "light"]) {
  const page = await browser.newPage({
    viewport: { width: 360, height: 600 },
    hasTouch: true,
    colorScheme,
  });
  await page.goto(pathToFileURL(file).href);
  await page.evaluate(() => document.querySelector("samepix-viewer").ready);
  // The panel, and a part.
  for (const [x, y] of colorScheme === "light"
    ? [
        [338, 18],
        [180, 170],
      ]
    : []) {
    await page.touchscreen.tap(x, y);
    await page.waitForTimeout(1500);
  }
  await page.waitForTimeout(1500);
  both += `<img src="data:image/png;base64,${(await page.screenshot()).toString("base64")}">`;
}
const page = await browser.newPage({ viewport: { width: 740, height: 600 } });
await page.setContent(both);
await page.screenshot({ path: out, omitBackground: true });
await browser.close();
