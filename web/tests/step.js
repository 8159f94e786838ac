// tests/step/run runs this, with a command that reads STEP.
import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";

import { launch, model, nativeDigest, samepix, scratch, visit } from "./support.js";

test("a shared page shows STEP with no OpenCascade in it", async (t) => {
  const [file, flags] = [model("../tests/step/cart.step"), { size: "160x120", look: "studio2" }];
  samepix("share", file, "-o", "cart.html");
  const page = await visit(t, await launch(), pathToFileURL(join(scratch, "cart.html")).href);
  await page.ready();
  assert.equal(await page.drawn(flags), nativeDigest([file], flags));
});
