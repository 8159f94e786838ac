// tests/step/run runs this, with a command that reads STEP.
import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";

import { WEBGPU, goldenViews, launch, samepix, scratch, visit } from "./support.js";

test("a shared page has the bytes of STEP's golden, with no OpenCascade in it", async (t) => {
  const views = goldenViews();
  samepix("share", views[0].input, "-o", "cart.html");
  const page = await visit(t, await launch(WEBGPU), pathToFileURL(join(scratch, "cart.html")).href);
  await page.ready();
  for (const backend of ["cpu", "gpu"]) {
    for (const { name, flags, digest } of views) {
      assert.equal(await page.drawn({ ...flags, backend }), digest, `${name} on ${backend}`);
    }
  }
});
