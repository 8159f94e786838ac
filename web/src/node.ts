// Draws in Node, with no browser.

import { readFileSync, statSync } from "node:fs";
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

async function filesAt(address: URL): Promise<[string, Uint8Array][]> {
  // A folder may be named like an archive.
  if (statSync(new URL(outerFile(address.href)), { throwIfNoEntry: false })?.isDirectory()) {
    return [[decodeURIComponent(address.pathname), await readFile(address)]];
  }
  const content = await readFile(new URL(outerFile(address.href)));
  return namesOf(address.pathname).map((it) => [it, content]);
}

function filesIn(source: Record<string, unknown>): [string, Uint8Array][] {
  if (ArrayBuffer.isView(source) || source instanceof ArrayBuffer) {
    throw new TypeError('bytes need a name, as in load({ "model.glb": bytes })');
  }
  return Object.entries(source).map(([name, content]) => {
    if (content instanceof Uint8Array) return [name, content];
    if (content instanceof ArrayBuffer) return [name, new Uint8Array(content)];
    throw new TypeError(`${name} must be a Uint8Array or an ArrayBuffer`);
  });
}

let compiled: Promise<WebAssembly.Module> | undefined;

/**
 * Reads the model at a path, with the files that it names. Or reads the first model among files in memory, which
 * are given by their names. With no argument it is the built-in scene.
 */
export async function load(
  source: string | URL | Record<string, Uint8Array | ArrayBuffer> = {},
): Promise<Scene> {
  compiled ??= readFile(new URL("./samepix.wasm", import.meta.url)).then(WebAssembly.compile);
  // Each scene has an instance of its own, whose memory goes with it.
  const { wasm, fatal } = await instantiate(await compiled);
  const isOnDisk = typeof source === "string" || source instanceof URL;
  const address = isOnDisk && (source instanceof URL ? source : pathToFileURL(source));
  const given = new Map(
    address ? await filesAt(address) : filesIn(source as Record<string, unknown>),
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
  const render = (words: string[]): Picture => {
    const picture = model.render(words);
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
    render: (flags = {}) =>
      Promise.resolve(flags)
        .then(wordsOf)
        .then((words) => guarded(() => render(words))),
  };
}
