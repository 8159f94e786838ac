// Draws in Node, with no browser.

import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";

import { type Flags, wordsOf } from "./flags.js";
import { addressOf, namesOf, outerFile } from "./paths.js";
import { instantiate } from "./wasm.js";

export type { Flags };

/** A picture, with its top row first. */
export interface Picture {
  width: number;
  height: number;
  /** Red, green, blue and alpha. */
  data: Uint8ClampedArray;
  /** The bytes of a PNG file. */
  png(): Uint8Array;
}

export interface Scene {
  /** What was missing or guessed. */
  readonly warnings: string[];
  /** Draws what `samepix render` would with these flags. */
  render(flags?: Flags): Promise<Picture>;
}

let compiled: Promise<WebAssembly.Module> | undefined;

/**
 * Reads the model at a path, with the files that it names. Or reads the first model among files in memory, which
 * are given by their names. With no argument it is the built-in scene.
 */
export async function load(source: string | URL | Record<string, Uint8Array> = {}): Promise<Scene> {
  compiled ??= readFile(new URL("./samepix.wasm", import.meta.url)).then(WebAssembly.compile);
  // Each scene has an instance of its own, whose memory goes with it.
  const { wasm, fatal } = await instantiate(await compiled);
  const isOnDisk = typeof source === "string" || source instanceof URL;
  const address = isOnDisk && (source instanceof URL ? source : pathToFileURL(source));
  const content = address && (await readFile(new URL(outerFile(address.href))));
  const given = new Map<string, Uint8Array>(
    content
      ? namesOf(address.pathname).map((it) => [it, content])
      : Object.entries(source as object),
  );
  const read = (name: string): Uint8Array => {
    const bytes = given.get(name);
    if (bytes) return bytes;
    if (!address) throw new Error("there is no such file");
    return readFileSync(addressOf(name, address));
  };
  let failure: Error | undefined;
  const guarded = <T>(work: () => T): T => {
    if (failure) throw failure;
    try {
      return work();
    } catch (error) {
      const cause = fatal(error);
      throw cause ? (failure = new Error(cause)) : error;
    }
  };
  const length = [...given.values()].reduce((sum, it) => sum + it.length, 0);
  const files = new wasm.Files([...given.keys()], length, read);
  const model = guarded(
    () => new wasm.Model(files, (name) => given.get(name) ?? readFileSync(name)),
  );
  const render = (flags: Flags): Picture => {
    const picture = model.render(wordsOf(flags));
    const { width, height } = picture;
    const data = new Uint8ClampedArray(picture.pixels().buffer);
    picture.free();
    return {
      width,
      height,
      data,
      png: () => guarded(() => wasm.png(width, height, new Uint8Array(data.buffer))),
    };
  };
  return {
    warnings: model.warnings(),
    render: (flags = {}) => new Promise((resolve) => resolve(guarded(() => render(flags)))),
  };
}
