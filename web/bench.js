// Times a shared page in Chromium beside one native SSE2 thread: bench.js SAMEPIX MODEL...
// The command needs its bundle, as for `share`.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const [samepix, ...models] = process.argv.slice(2);
const [FRAMES, ROUNDS] = [12, 5];
const run = (program, ...words) =>
  execFileSync(program, words, { stdio: ["ignore", "pipe", "ignore"] }).toString();
const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const scratch = mkdtempSync(join(tmpdir(), "samepix-bench-"));

/** As `samepix bench` turns the camera about y. */
async function turn([flags, frames]) {
  const [eye, target] = [flags.eye, flags.target].map((it) => it.split(",").map(Number));
  const [x, z, times] = [eye[0] - target[0], eye[2] - target[2], []];
  for (let frame = 0; frame < frames; frame++) {
    const [sine, cosine] = [Math.sin, Math.cos].map((it) => it((2 * Math.PI * frame) / frames));
    const turned = [target[0] + x * cosine + z * sine, eye[1], target[2] + z * cosine - x * sine];
    const start = performance.now();
    await document.querySelector("samepix-viewer").render({ ...flags, eye: turned });
    times.push(performance.now() - start);
  }
  return times;
}

for (const model of models) {
  const file = join(scratch, "page.html");
  run(samepix, "share", model, "-o", file);
  const browser = await chromium.launch({ executablePath: run("which", "chromium").trim() });
  const [page, start] = [
    await browser.newPage({ viewport: { width: 1280, height: 720 } }),
    performance.now(),
  ];
  await page.goto(pathToFileURL(file).href);
  await page.evaluate(() => document.querySelector("samepix-viewer").ready);
  const seconds = (performance.now() - start) / 1e3;
  console.log(
    `${model}: ${(statSync(file).size / 1e6).toFixed(2)} MB, shown after ${seconds.toFixed(1)} s`,
  );
  const { eye, target } = await page.evaluate(() =>
    document.querySelector("samepix-viewer").flags(),
  );
  for (const look of ["classic", "studio2"]) {
    const [flags, rounds] = [{ look, eye, target }, []];
    const words = Object.entries({
      ...flags,
      frames: FRAMES,
      backend: "cpu",
      simd: "sse2",
      threads: 1,
    });
    while (rounds.length < ROUNDS) {
      const told = run(
        samepix,
        "bench",
        model,
        ...words.map(([name, value]) => `--${name}=${value}`),
      );
      rounds.push([
        median(await page.evaluate(turn, [flags, FRAMES])),
        Number(/median ([\d.]+)/.exec(told)[1]),
      ]);
    }
    const [inPage, ratio] = [rounds.map(([a]) => a), rounds.map(([a, b]) => a / b)].map(median);
    console.log(
      `  ${look}: ${inPage.toFixed(0)} ms a frame, ${ratio.toFixed(2)} times the command's`,
    );
  }
  await browser.close();
}
rmSync(scratch, { recursive: true });
