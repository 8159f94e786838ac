// The project's goldens in Chromium.
import assert from "node:assert/strict";
import { relative } from "node:path";
import test from "node:test";

import { WEBGPU, goldenViews, launch, project, serve, visit } from "./support.js";

const views = goldenViews();
const [browser, { pageOf }] = [await launch(WEBGPU), await serve()];

for (const backend of ["cpu", "gpu"]) {
  test(`${views.length} views of the goldens have their bytes on ${backend}`, async (t) => {
    assert.ok(views.length > 100);
    const page = await visit(t, browser, pageOf("<samepix-viewer hidden></samepix-viewer>"));
    const differing = [];
    for (const { name, input, flags, digest } of views) {
      await page.evaluate(
        (it) => window.viewer.setAttribute("src", it),
        input ? relative(project, input) : "",
      );
      if ((await page.drawn({ ...flags, backend })) !== digest) differing.push(name);
    }
    assert.deepEqual(differing, []);
  });
}
