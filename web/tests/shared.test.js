// Pages that `samepix share` has written, opened from a disk.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";

import {
  WEBGPU,
  digest,
  drop,
  eventually,
  launch,
  model,
  nativeDigest,
  samepix,
  scratch,
  shows,
  visit,
} from "./support.js";

const browser = await launch();
const file = join(scratch, "page.html");
const SMALL = { size: "96x72", look: "studio2" };
const QUICK = ["--look", "classic", "--aa", "1"];

async function shared(t, words, options, where = browser) {
  samepix(...words, words[0] === "diff" ? "--share" : "-o", file);
  const page = await visit(t, where, pathToFileURL(file).href, options);
  await page.ready();
  return page;
}

/** Waits until the screen has the command's own bytes for the viewer's flags, where no control lies over them. */
async function showsItsFlags(page, files, [left, top, width, height] = [20, 60, 440, 490]) {
  const onScreen = (area) =>
    window.digestOf(
      window.viewer.shadowRoot
        .querySelector("canvas")
        .getContext("2d")
        .getImageData(...area),
    );
  const expected = async (area) => {
    const canvas = new OffscreenCanvas(2000, 2000).getContext("2d");
    canvas.putImageData(await window.viewer.render(await window.viewer.flags()), 0, 0);
    return window.digestOf(canvas.getImageData(...area));
  };
  const area = [left, top, width, height];
  await eventually(
    async () => (await page.evaluate(onScreen, area)) === (await page.evaluate(expected, area)),
  );
  const flags = await page.flags();
  assert.equal(await page.drawn(flags), nativeDigest(files, flags));
}

test("a page opens at its flags, asks for nothing else, and is small", async (t) => {
  const lights = ["--light", "dir:1,2,3", "--light", "point:0,4,0:color=1,0,0"];
  const page = await shared(t, [
    "share",
    model("lantern.obj"),
    "--eye",
    "1,2,3",
    "--grid",
    ...lights,
  ]);
  const flags = await page.flags();
  assert.deepEqual(
    [flags.eye, flags.grid, flags.look, flags.light.split(" ").length],
    ["1,2,3", "true", "studio2", 2],
  );
  await showsItsFlags(page, [model("lantern.obj")], [20, 60, 300, 400]);
  assert.deepEqual(page.requests, [pathToFileURL(file).href]);
  assert.equal(await page.title(), "lantern.obj");
  const carried = readFileSync(file, "latin1").match(/base64,([^"]*)"/)[1].length;
  assert.ok(statSync(file).size - carried <= 6e6);
  await assert.rejects(page.drawn({ backend: "gpu" }), /needs WebGPU/);
  await assert.rejects(page.drawn({ size: "big" }), /size/);
});

test("scripts, archives, several files and a panorama are carried whole", async (t) => {
  const sky = join(scratch, "sky.hdr");
  writeFileSync(
    sky,
    Buffer.from("#?RADIANCE\n\n-Y 1 +X 2\n\xc8\x10\x10\x80\x10\x10\xc8\x80", "latin1"),
  );
  for (const [files, flags] of [
    [[model("scripts/walker.mdl")], { frame: 10 }],
    [[model("../tests/formats/orchard.usdz")], {}],
    [[model("gear.obj"), model("spheres.gltf")], { environment: sky }],
  ]) {
    const page = await shared(t, [
      "share",
      ...files,
      "--look",
      "classic",
      ...(flags.environment ? ["--environment", sky] : []),
    ]);
    const own = { ...SMALL, ...flags, ...(flags.environment && { environment: "sky.hdr" }) };
    assert.equal(await page.drawn(own), nativeDigest(files, { ...SMALL, ...flags }), files[0]);
  }
});

test("a drag orbits, the wheel zooms, and keys and buttons work", async (t) => {
  const page = await shared(t, ["share", model("gear.obj"), ...QUICK], {
    permissions: ["clipboard-read", "clipboard-write"],
  });
  const changes = async (name, act) => {
    const before = (await page.flags())[name];
    await act();
    return eventually(async () => ((await page.flags())[name] ?? "none") !== (before ?? "none"));
  };
  await changes("eye", async () => {
    await page.mouse.move(200, 300);
    await page.mouse.down();
    await page.mouse.move(320, 330, { steps: 4 });
    await page.mouse.up();
  });
  await changes("eye", () => page.mouse.wheel(0, -200));
  await changes("terms", () => page.keyboard.press("s"));
  // The button Section.
  await changes("section", () => page.mouse.click(545, 18));
  await changes("section", () => page.mouse.click(545, 18));
  await showsItsFlags(page, [model("gear.obj")], [20, 120, 440, 430]);
  // None of the typed letters acts as a key.
  await changes("hide", async () => {
    await page.keyboard.press("Control+f");
    await page.keyboard.type("stee");
    await eventually(() => page.locator("#field:focus").count());
    await page.keyboard.insertText("l");
    await page.keyboard.press("Enter");
    await eventually(() => page.locator("canvas:focus").count());
    await page.keyboard.press("Delete");
  });
  await page.keyboard.press("Control+c");
  const command = await eventually(() => page.evaluate(() => navigator.clipboard.readText()));
  assert.match(command, /^samepix render gear.obj .*--terms ambient,diffuse .*-o gear.png$/);
  assert.doesNotMatch(command, /--mode|studio/);

  // The menu Save, and its first line.
  const download = page.waitForEvent("download", { timeout: 0 });
  const menu = async () =>
    digest(await page.screenshot({ clip: { x: 100, y: 42, width: 100, height: 16 } }));
  const closed = await menu();
  await page.mouse.click(110, 18);
  await eventually(async () => (await menu()) !== closed);
  await page.mouse.click(130, 50);
  assert.equal((await download).suggestedFilename(), "gear.png");
});

test("on a phone one finger orbits, two zoom, and a tap presses a button", async (t) => {
  const phone = {
    viewport: { width: 390, height: 720 },
    deviceScaleFactor: 3,
    hasTouch: true,
    isMobile: true,
  };
  const page = await shared(t, ["share", model("gear.obj"), ...QUICK], phone);
  const session = await page.context().newCDPSession(page);
  const swipe = async (...steps) => {
    for (const [index, places] of [...steps, []].entries()) {
      const type = index === 0 ? "touchStart" : places.length ? "touchMove" : "touchEnd";
      await session.send("Input.dispatchTouchEvent", {
        type,
        touchPoints: places.map(([x, y], id) => ({ x, y, id })),
      });
    }
  };
  const distance = async () => {
    const [eye, target] = await page
      .flags()
      .then((it) => [it.eye, it.target].map((point) => point.split(",")));
    return Math.hypot(...eye.map((it, axis) => it - target[axis]));
  };
  const [start, far] = [await page.flags(), await distance()];
  assert.equal(start.size, "780x1440");
  await swipe([[200, 300]], [[200, 350]], [[200, 400]]);
  await eventually(async () => (await page.flags()).eye !== start.eye);
  await swipe(
    [
      [150, 360],
      [250, 360],
    ],
    [
      [125, 360],
      [275, 360],
    ],
    [
      [100, 360],
      [300, 360],
    ],
  );
  await eventually(async () => Math.abs((await distance()) / far - 0.5) < 0.01);
  await page.touchscreen.tap(250, 18);
  await eventually(async () => (await page.flags()).section);
});

test("files, folders and archives are dropped, and a bad one leaves a viewer that works", async (t) => {
  const page = await shared(t, ["share", model("gear.obj"), ...QUICK]);
  const folder = join(scratch, "dropped");
  mkdirSync(folder);
  cpSync(model(""), join(folder, "all"), {
    recursive: true,
    filter: (it) => /(models|lantern.obj|knot.obj|\.mtl|\.png)\/?$/.test(it),
  });
  await drop(page, folder);
  await shows(page, "knot.obj");
  await page.keyboard.press("ArrowRight");
  await shows(page, "lantern.obj");
  assert.equal(await page.drawn(SMALL), nativeDigest([model("lantern.obj")], SMALL));

  for (const [name, text, cause] of [
    ["bad.obj", "v 1 2\n", /bad.obj:1: /],
    ["a.step", "ISO-10303-21;END-ISO-10303-21", /samepix share/],
  ]) {
    writeFileSync(join(scratch, name), text);
    await drop(page, join(scratch, name));
    assert.match(await eventually(() => page.evaluate(() => window.failures.pop())), cause);
  }
  await drop(page, model("../tests/formats/orchard.usdz"));
  await shows(page, "orchard.usdz");
  assert.equal(page.requests.length, 1);
});

test("a viewer that runs out of memory says so, and opens the next file", async (t) => {
  const page = await shared(
    t,
    ["share", model("gear.obj"), ...QUICK],
    {},
    await launch("--js-flags=--wasm-max-mem-pages=1600"),
  );
  writeFileSync(
    join(scratch, "heavy.obj"),
    `v 0 0 0\nv 1 0 0\nv 0 1 0\n${"f 1 2 3\n".repeat(3e6)}`,
  );
  await drop(page, join(scratch, "heavy.obj"));
  assert.match(
    await eventually(() => page.evaluate(() => window.failures.pop())),
    /^heavy.obj cannot be shown: out of memory/,
  );
  await drop(page, model("knot.obj"));
  await shows(page, "knot.obj");
  await page.ready();
});

test("two versions have a slider between them", async (t) => {
  const page = await shared(t, ["diff", model("gear.obj"), model("knot.obj"), ...QUICK]);
  const flags = await page.flags();
  assert.ok(flags.framing);
  const middle = async () =>
    digest(await page.screenshot({ clip: { x: 160, y: 330, width: 60, height: 150 } }));
  const before = await middle();
  await page.mouse.move(240, await eventually(() => sliderHeight(page)));
  await page.mouse.down();
  await page.mouse.move(100, 350, { steps: 3 });
  await page.mouse.up();
  await eventually(async () => (await middle()) !== before);
  // What was dragged was the slider, and left of it the new version now shows.
  assert.deepEqual(await page.flags(), flags);
  await showsItsFlags(page, [model("knot.obj")], [160, 330, 250, 150]);
});

/** The middle of the slider's white handle. */
function sliderHeight(page) {
  return page.evaluate(() => {
    const { data } = window.viewer.shadowRoot
      .querySelector("canvas")
      .getContext("2d")
      .getImageData(243, 280, 1, 200);
    const top = new Uint32Array(data.buffer).indexOf(0xffffffff);
    return top >= 0 && 283 + top;
  });
}

test("names from a file stay text", async (t) => {
  const mischief = `"'><img src=x onerror=window.isHacked=1>&amp;`;
  writeFileSync(
    join(scratch, `${mischief}.obj`),
    `o </script>${mischief}\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\no b\nf 3 2 1\n`,
  );
  const page = await shared(t, [
    "share",
    `${mischief}.obj`,
    "--hide",
    `</script>${mischief}`,
    ...QUICK,
  ]);
  assert.equal(await page.title(), `${mischief}.obj`);
  assert.equal((await page.flags()).hide, `</script>${mischief}`);
  assert.deepEqual(await page.evaluate(() => [window.isHacked, document.images.length]), [
    undefined,
    0,
  ]);
});

const renderer = (page) => page.evaluate(() => window.viewer.renderer);

/** A viewer to which SwiftShader looks like hardware, once `patch` has run in its worker. */
async function onHardware(t, patch) {
  samepix("share", model("gear.obj"), ...QUICK, "-o", file);
  writeFileSync(file, readFileSync(file, "utf8").replace(" autofocus", ' autofocus backend="cpu"'));
  const page = await visit(t, await launch(WEBGPU), pathToFileURL(file).href);
  await page.ready();
  const [worker] = page.workers();
  await worker.evaluate(
    () =>
      Object.defineProperty(GPUAdapterInfo.prototype, "isFallbackAdapter", { value: false }) && 0,
  );
  await worker.evaluate(patch);
  const warnings = [];
  page.on("console", (it) => warnings.push(it.text()));
  await page.evaluate(() => window.viewer.removeAttribute("backend"));
  return [
    page,
    worker,
    () => eventually(() => warnings.find((it) => it.includes("carrying on with cpu"))),
  ];
}

test("gpu takes over after its self-check, and cpu again when the device is lost", async (t) => {
  const [page, worker, warning] = await onHardware(t, () => {
    const { createBuffer } = GPUDevice.prototype;
    GPUDevice.prototype.createBuffer = function (description) {
      return createBuffer.call((self.device = this), description);
    };
  });
  await eventually(async () => (await renderer(page)) === "gpu (WebGPU)");
  await showsItsFlags(page, [model("gear.obj")]);
  // In the middle of a frame.
  await worker.evaluate(() => {
    const { mapAsync } = GPUBuffer.prototype;
    GPUBuffer.prototype.mapAsync = function (...range) {
      const mapping = mapAsync.apply(this, range);
      self.device.destroy();
      return mapping;
    };
  });
  await page.keyboard.press("7");
  await warning();
  await page.keyboard.press("Escape");
  await showsItsFlags(page, [model("gear.obj")]);
  assert.match(await renderer(page), /^cpu/);
});

test("an adapter that draws wrongly is never shown", async (t) => {
  const [page, , warning] = await onHardware(t, () => {
    const { createShaderModule } = GPUDevice.prototype;
    GPUDevice.prototype.createShaderModule = function ({ code }) {
      return createShaderModule.call(this, { code: code.replaceAll("atomicMax", "atomicMin") });
    };
  });
  assert.match(await warning(), /fails the self-check/);
  assert.match(await renderer(page), /^cpu/);
});

test("a software adapter is taken when it is asked for", async (t) => {
  const page = await shared(t, ["share", model("gear.obj"), ...QUICK], {}, await launch(WEBGPU));
  assert.equal(await renderer(page), "cpu (simd128, 1 thread)");
  await page.evaluate(() => window.viewer.setAttribute("backend", "gpu"));
  await eventually(async () => (await renderer(page)) === "gpu (WebGPU)");
});
