// Has Tint validate WGSL, on a Dawn device with no GPU: node tint.mjs DAWN_FOLDER FILE...
import { readFileSync } from "node:fs";

/** @type {string[]} */
const [dawn, ...files] = process.argv.slice(2);
const { create } = await import(`${dawn}/index.js`);
const gpu = create(["backend=null"]);
const device = await (await gpu.requestAdapter()).requestDevice();
let errors = 0;
for (const file of files) {
  const module = device.createShaderModule({ code: readFileSync(file, "utf8") });
  for (const { type, lineNum, message } of (await module.getCompilationInfo()).messages) {
    if (type === "error") {
      console.log(`${file}:${lineNum}: ${message}`);
      errors += 1;
    }
  }
}
process.exit(errors ? 1 : 0);
