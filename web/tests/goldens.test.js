// The project's goldens in Chromium. On WebGPU only some are drawn, unless SAMEPIX_WEB_ALL is set.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import test from "node:test";

import { WEBGPU, launch, project, serve, visit } from "./support.js";

const views = JSON.parse(readFileSync(process.env.SAMEPIX_GOLDEN_VIEWS));
const [browser, { pageOf }] = [await launch(WEBGPU), await serve()];
const isSample = (it) =>
  process.env.SAMEPIX_WEB_ALL ||
  /^(still-life|lantern-by-pixel|studio-gear|vase-ortho)/.test(it.name);

for (const [backend, chosen] of [
  ["cpu", views],
  ["gpu", views.filter(isSample)],
]) {
  test(`${chosen.length} views of the goldens have their bytes on ${backend}`, async (t) => {
    assert.ok(chosen.length >= 8);
    const page = await visit(t, browser, pageOf("<samepix-viewer hidden></samepix-viewer>"));
    const differing = [];
    for (const { name, input, flags, digest } of chosen) {
      await page.evaluate(
        (it) => window.viewer.setAttribute("src", it),
        input ? relative(project, input) : "",
      );
      const light = flags.filter((it) => it[0] === "light").map((it) => it[1]);
      const drawn = await page.drawn({
        ...Object.fromEntries(flags),
        ...(light.length && { light }),
        backend,
      });
      if (drawn !== digest) differing.push(name);
    }
    assert.deepEqual(differing, []);
  });
}
