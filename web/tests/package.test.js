// The package as npm packs it, in Node.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";

import { digest, model, nativeDigest, project, samepix, scratch } from "./support.js";

const run = (cwd, program, ...words) =>
  execFileSync(program, words, { cwd, stdio: ["ignore", "pipe", "pipe"] })
    .toString()
    .trim();
const packed = run(join(project, "web"), "npm", "pack", "--silent", "--pack-destination", scratch);
writeFileSync(join(scratch, "package.json"), '{ "type": "module" }');
run(scratch, "npm", "install", "--offline", "--no-audit", `./${packed}`);
writeFileSync(join(scratch, "entry.js"), 'export * from "samepix";');
const { load } = await import(pathToFileURL(join(scratch, "entry.js")));

test("it draws the command's bytes from a path and from memory", async () => {
  const flags = { size: "90x70", look: "studio", view: "iso" };
  const scene = await load(model("lantern.obj"));
  const picture = await scene.render(flags);
  assert.deepEqual([picture.width, picture.height, scene.warnings], [90, 70, []]);
  assert.equal(digest(picture.data), nativeDigest([model("lantern.obj")], flags));
  writeFileSync(join(scratch, "node.png"), picture.png());
  samepix("diff", "node.png", "native.ppm");

  const bare = await load({ "lantern.obj": readFileSync(model("lantern.obj")) });
  assert.match(bare.warnings[0], /materials.mtl was not found/);
  assert.equal(digest((await (await load()).render(flags)).data), nativeDigest([], flags));
});

test("its errors name their cause, and leave the scene usable", async () => {
  await assert.rejects(load({ "bad.obj": Buffer.from("v 1 2\n") }), /bad.obj:1: /);
  await assert.rejects(load(model("none.obj")), /none.obj/);
  const scene = await load();
  await assert.rejects(scene.render({ backend: "gpu" }), /needs WebGPU/);
  await assert.rejects(scene.render({ colour: "red" }), /colour/);
  await assert.rejects(load({ "a.obj": "v 1 2 3" }), /must be a Uint8Array/);
  await assert.rejects(load(Buffer.from("v 1 2 3")), /need a name/);
  assert.equal((await scene.render({ size: [8, 4], view: null })).data.length, 128);
});

test("its types know the flags and the element, and its version is the command's", () => {
  const compile = (text) => {
    writeFileSync(
      join(scratch, "use.ts"),
      `import { load } from "samepix";\nimport "samepix/element";\n${text}`,
    );
    run(
      scratch,
      "node",
      join(project, "web/node_modules/typescript/bin/tsc"),
      "--strict",
      "--noEmit",
      "--module",
      "nodenext",
      "use.ts",
    );
  };
  compile(
    'await (await load()).render({ "point-size": 2 });\nawait document.querySelector("samepix-viewer")?.ready;',
  );
  assert.throws(
    () => compile('await (await load()).render({ colour: "red" });'),
    (it) => /colour/.test(it.stdout),
  );
  assert.equal(packed, `${samepix("--version").toString().trim().replace(" ", "-")}.tgz`);
});
