// The element in somebody's own page, on a server.
import assert from "node:assert/strict";
import test from "node:test";

import { WEBGPU, eventually, launch, model, nativeDigest, serve, shows, visit } from "./support.js";

const [browser, { origin, pageOf }] = [await launch(), await serve()];
const viewer = (more) =>
  `<samepix-viewer look="classic" aa="1" style="height: 300px" ${more}></samepix-viewer>`;

test("several share a page, which scrolls until one is clicked", async (t) => {
  const body =
    viewer('src="models/lantern.obj"') +
    viewer('src="models/gear.obj"') +
    '<p style="height: 2000px">';
  const page = await visit(t, browser, pageOf(body));
  await page.evaluate(() =>
    Promise.all([...document.querySelectorAll("samepix-viewer")].map((it) => it.ready)),
  );
  await shows(page, "gear.obj");
  assert.equal(
    await page.drawn({ size: [80, 60] }),
    nativeDigest([model("lantern.obj")], { size: "80x60" }),
  );
  const start = await page.flags();
  await page.mouse.move(30, 200);
  await page.mouse.wheel(0, 50);
  await eventually(() => page.evaluate(() => scrollY === 50));
  assert.deepEqual(await page.flags(), start);

  await page.mouse.click(30, 200);
  await page.mouse.wheel(0, 100);
  await eventually(async () => (await page.flags()).eye !== start.eye);
  assert.equal(await page.evaluate(() => scrollY), 50);
  await page.keyboard.press("Escape");
  await eventually(() => page.evaluate(() => document.activeElement === document.body));
});

test("attributes are flags, also when they change", async (t) => {
  const page = await visit(t, browser, pageOf(viewer('src="models/gear.obj" grid class="a"')));
  await page.ready();
  await page.mouse.click(30, 200);
  await page.keyboard.press("s");
  await eventually(async () => (await page.flags()).terms);
  await page.evaluate(() => {
    window.viewer.removeAttribute("grid");
    window.viewer.removeAttribute("look");
    window.viewer.setAttribute("eye", "0,0,7");
  });
  const { grid, look, eye, terms } = await page.flags();
  assert.deepEqual([grid, look, eye, terms], [undefined, "studio2", "0,0,7", "ambient,diffuse"]);
});

test("a model that cannot be had or shown breaks `ready`, and the next one mends it", async (t) => {
  const page = await visit(t, browser, pageOf(viewer('src="models/none.obj"')));
  await assert.rejects(page.ready(), /models\/none.obj: the server answers 404/);
  await page.evaluate(() => window.viewer.setAttribute("src", "README.md"));
  await assert.rejects(page.ready(), /README.md/);
  await page.evaluate(
    () => (
      window.viewer.setAttribute("hide", "nothing"),
      window.viewer.setAttribute("src", "models/gear.obj")
    ),
  );
  await assert.rejects(page.ready(), /nothing/);
  await page.evaluate(() => {
    window.viewer.removeAttribute("hide");
    return window.viewer.open([new File(["v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"], "flag.obj")]);
  });
  await shows(page, "flag.obj");
});

test("a model's names lead to no other host", async (t) => {
  const page = await visit(t, browser, pageOf(viewer("")));
  const text =
    "mtllib http://localhost:9/a.mtl\nmtllib //localhost:9/b.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
  await page.route("**/far.obj", (route) => route.fulfill({ body: text }));
  await page.evaluate(() => window.viewer.setAttribute("src", "models/far.obj"));
  await page.ready();
  assert.ok(page.requests.includes(`${origin}/models/a.mtl`));
  assert.deepEqual(
    page.requests.filter((it) => !it.startsWith(origin)),
    [],
  );
});

test("the published page checks this machine", async (t) => {
  const page = await visit(t, await launch(WEBGPU), `${origin}/index.html`, {
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await page.getByText("Check this machine").click();
  await page.getByText(/All is exact|FAILED/).waitFor({ timeout: 900_000 });
  await page.getByText("Copy").click();
  const report = await page.evaluate(() => navigator.clipboard.readText());
  assert.match(report, /cpu \(simd128, 1 thread\) \| none \| exact on 7 scenes/);
  assert.match(report, /gpu \(WebGPU\) \| .* \(software\) \| exact on 7 scenes/);
});

test("a model whose place is taken is neither drawn nor waited for", async (t) => {
  const page = await visit(t, browser, pageOf(viewer('src="models/gear.obj"')));
  await page.ready();
  await page.route("**/stalled.obj", () => {});
  const outcomes = await page.evaluate(() => {
    const draw = (src) => ((window.viewer.src = src), window.viewer.render({ size: "40x30" }));
    const all = ["stalled.obj", "models/knot.obj", "models/vase.obj"].map(draw);
    return Promise.all(all.map((it) => it.then(window.digestOf, (error) => error.message)));
  });
  const taken = "another model has taken its place";
  assert.deepEqual(outcomes, [taken, taken, nativeDigest([model("vase.obj")], { size: "40x30" })]);
  await page.ready();

  // Stopping a download leaves the model that is there.
  await page.evaluate(() => (window.viewer.src = "stalled.obj"));
  await page.getByText("Stop").click();
  await assert.rejects(page.ready(), /was stopped/);
  assert.equal((await page.flags()).look, "classic");
  await shows(page, "vase.obj");
});

test("a corrected attribute opens the model, which is redirected and in a flex box", async (t) => {
  const page = await visit(
    t,
    browser,
    pageOf(`<div style="display: flex">${viewer('view="isoo" src="moved/models/lantern.obj"')}`),
  );
  await assert.rejects(page.ready(), /view: expected one of/);
  await page.evaluate(() => window.viewer.setAttribute("view", "iso"));
  await page.ready();
  assert.equal(
    await page.drawn({ size: [80, 60] }),
    nativeDigest([model("lantern.obj")], { size: "80x60" }),
  );
});

test("one that leaves the page ends its worker, and has its model when it is back", async (t) => {
  const page = await visit(t, browser, pageOf(viewer("")));
  await page.evaluate(async () => {
    await window.viewer.open([new File(["v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"], "flag.obj")]);
    window.viewer.remove();
  });
  await assert.rejects(page.flags(), /in no page/);
  await eventually(() => !page.workers().length);
  await page.evaluate(() => document.body.append(window.viewer));
  await page.ready();
  assert.equal(
    await page.evaluate(() => window.viewer.shadowRoot.querySelector("canvas").ariaLabel),
    "3D view of flag.obj",
  );
});

test("the button Open shows the browser's dialog", async (t) => {
  const page = await visit(t, browser, pageOf(viewer("")));
  await page.ready();
  const dialog = page.waitForEvent("filechooser", { timeout: 0 });
  await page.mouse.click(26, 26);
  // On a slow machine the click may have worn off.
  page
    .getByText("Choose files…")
    .click({ timeout: 0 })
    .catch(() => {});
  await (await dialog).setFiles([model("materials.mtl"), model("knot.obj")]);
  await shows(page, "knot.obj");
});
