// One instance of the WebAssembly module.

import glue from "./generated/glue.js";

export type Wasm = ReturnType<typeof glue>;

export interface Instance {
  wasm: Wasm;
  /** If `error` has left the instance unusable, what to say of it. */
  fatal: (error: unknown) => string | undefined;
}

export async function instantiate(module: WebAssembly.Module): Promise<Instance> {
  const wasm = glue();
  await wasm({ module_or_path: module });
  let panic = "";
  wasm.onPanic((message) => (panic = message));
  const fatal = (error: unknown): string | undefined => {
    // What samepix reports itself is a plain Error.
    if (error instanceof Error && error.name === "Error" && !panic) return undefined;
    if (panic) return `the file is likely damaged, or else this is a fault in samepix: ${panic}`;
    // Only a failed allocation traps with no panic.
    if (error instanceof WebAssembly.RuntimeError) return `out of memory (${error.message})`;
    return String(error);
  };
  return { wasm, fatal };
}
