// Makes the bundle of what wasm-bindgen has written: bundle.js GLUE_FOLDER OUT_FOLDER
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { build } from "esbuild";

const [glue, out] = process.argv.slice(2);
const read = (name) => readFileSync(join(glue, name));
const generate = (name, text) => writeFileSync(join("src/generated", name), text);
mkdirSync("src/generated", { recursive: true });

// As a function, the glue can make any number of instances, and a trap spoils only its own.
generate("glue.js", `export default function () {\n${read("glue.js")}\nreturn wasm_bindgen;\n}\n`);
const types = `export type { wasm_bindgen as Exports };\nexport default function (): typeof wasm_bindgen;`;
generate("glue.d.ts", `${read("glue.d.ts")}\n${types}\n`);

const wasm = read("glue_bg.wasm");
const exports = (await import("./src/generated/glue.js")).default();
await exports({ module_or_path: wasm });
const words = exports.flags();
let fields = "";
while (words.length) {
  const [name, value, help] = words.splice(0, 3);
  fields += `  /** ${value && `${value}. `}${help.replaceAll("*/", "* /")} */\n  "${name}"?: Value;\n`;
}
generate(
  "flags.ts",
  `import type { Value } from "../flags.js";\n\nexport interface ViewFlags {\n${fields}}\n`,
);

const options = { bundle: true, minify: true, target: "es2022", logLevel: "warning" };
const worker = await build({ ...options, entryPoints: ["src/worker.ts"], write: false });
const define = { WORKER_SOURCE: JSON.stringify(worker.outputFiles[0].text) };
const module = (entry, name) => ({
  ...options,
  format: "esm",
  entryPoints: [entry],
  outfile: join(out, name),
});
await build({ ...module("src/element.ts", "samepix.js"), define, loader: { ".css": "text" } });
await build({ ...module("src/node.ts", "node.js"), platform: "node" });
const [plain, packed] = [join(out, "samepix.wasm"), join(out, "samepix.wasm.xz")];
// For shared pages. With gzip, which a browser could unpack by itself, they would be half as large again.
if (!existsSync(packed) || !existsSync(plain) || !wasm.equals(readFileSync(plain))) {
  rmSync(packed, { force: true });
  writeFileSync(plain, wasm);
  const xz = ["--keep", "--check=crc32", "--lzma2=preset=9e,dict=16MiB,pb=0"];
  execFileSync("xz", [...xz, plain], { stdio: "inherit" });
}
writeFileSync(join(out, "package.json"), '{ "type": "module" }\n');
copyFileSync("index.html", join(out, "index.html"));
const emit = ["--noEmit", "false", "--declaration", "--emitDeclarationOnly", "--stripInternal"];
execFileSync("node", ["node_modules/typescript/bin/tsc", ...emit, "--outDir", join(out, "types")], {
  stdio: "inherit",
});
