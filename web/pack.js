// Copies what the package holds of the bundle into dist/.
import { cpSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";

const bundle = resolve("..", process.env.CARGO_TARGET_DIR ?? "target", "web");
const types = ["element", "flags", "node", "generated/flags"].map((it) => `types/${it}.d.ts`);
rmSync("dist", { recursive: true, force: true });
for (const name of ["samepix.js", "samepix.wasm", "node.js", ...types]) {
  cpSync(join(bundle, name), join("dist", name));
}
for (const name of ["LICENSE-MIT", "LICENSE-APACHE"]) cpSync(join("..", name), join("dist", name));
