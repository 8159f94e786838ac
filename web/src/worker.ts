// The viewer runs here, so that no load and no frame holds up the page.

import { XzReadableStream } from "xz-decompress";

import type { Exports } from "./generated/glue.js";
import { addressOf } from "./paths.js";
import type { Calls, Message, Output, Picture, Source } from "./protocol.js";
import { type Instance, instantiate } from "./wasm.js";

declare const FileReaderSync: new () => { readAsArrayBuffer(blob: Blob): ArrayBuffer };

let instance: Instance;
let page: Exports.Page;

function post(message: Message): void {
  const pixels = message.kind === "result" && (message.value as Picture | undefined)?.pixels;
  postMessage(message, { transfer: pixels ? [pixels.buffer] : [] });
}

/** The readers ask for a file when they meet its name, and only a worker may wait for one. */
function download(address: URL): Uint8Array {
  const request = new XMLHttpRequest();
  request.open("GET", address, false);
  request.responseType = "arraybuffer";
  request.send();
  if (request.status !== 200) throw new Error(`the server answers ${request.status}`);
  // Some servers answer every request with their front page.
  if (request.getResponseHeader("content-type")?.startsWith("text/html")) {
    throw new Error("the server answers with a web page");
  }
  return new Uint8Array(request.response as ArrayBuffer);
}

async function unpack(base64: string): Promise<WebAssembly.Module> {
  const { body } = await fetch(`data:;base64,${base64}`);
  return WebAssembly.compile(await new Response(new XzReadableStream(body!)).arrayBuffer());
}

async function filesOf({ files, server }: Source): Promise<Exports.Files> {
  const [given, fetched] = [new Map<string, Blob>(), new Map<string, Uint8Array>()];
  const decode = (address: string): Promise<Blob> =>
    fetch(address).then(
      (it) => it.blob(),
      () => Promise.reject(new Error("the model's address is damaged or truncated")),
    );
  for (const [name, content] of files)
    given.set(name, typeof content === "string" ? await decode(content) : content);
  const read = (name: string): Uint8Array => {
    const blob = given.get(name);
    if (blob) return new Uint8Array(new FileReaderSync().readAsArrayBuffer(blob));
    if (!server) throw new Error("there is no such file");
    const bytes = fetched.get(name) ?? download(addressOf(name, server));
    fetched.set(name, bytes);
    return bytes;
  };
  const length = [...given.values()].reduce((sum, blob) => sum + blob.size, 0);
  return new instance.wasm.Files([...given.keys()], length, read);
}

function write(text: string, size: number, baseline: number, height: number): Uint8Array {
  const pen = new OffscreenCanvas(8 * height, height).getContext("2d", {
    willReadFrequently: true,
  })!;
  pen.font = `${size}px sans-serif`;
  pen.fillText(text, 0, baseline);
  const width = Math.max(Math.round(pen.measureText(text).width), 1);
  return new Uint8Array(pen.getImageData(0, 0, width, height).data.buffer);
}

async function driverOf(
  gpu: { requestAdapter(options: object): Promise<unknown> } | undefined,
): Promise<string> {
  const adapter = await gpu?.requestAdapter({ powerPreference: "high-performance" });
  const info = (adapter as { info?: Record<string, string> } | null)?.info ?? {};
  return [info.vendor, info.architecture, info.description].filter(Boolean).join(" ") || "unnamed";
}

const calls: Calls = {
  async start(module, base) {
    instance = await instantiate(typeof module === "string" ? await unpack(module) : module);
    page = new instance.wasm.Page(
      () => post({ kind: "wake" }),
      (name) => download(new URL(name, base)),
      write,
    );
    return instance.wasm.keys();
  },
  setAttributes: (words) => page.setAttributes(words),
  open: async (source, isNamed) => page.open(await filesOf(source), isNamed),
  showFailure: (cause) => page.showFailure(cause),
  async frame(input) {
    const output = JSON.parse(await page.frame(JSON.stringify(input))) as Output;
    return { ...output, pixels: page.pixels() as Picture["pixels"] };
  },
  flags: () => page.flags(),
  async render(words) {
    const picture = await page.render(words);
    const [size, pixels] = [[picture.width, picture.height], picture.pixels()];
    picture.free();
    return { size, pixels } as Picture;
  },
  async doctor() {
    const driver = await driverOf((navigator as { gpu?: Parameters<typeof driverOf>[0] }).gpu);
    return instance.wasm.doctor(navigator.userAgent, driver, (text) =>
      post({ kind: "line", text }),
    );
  },
};

const fatalOf = (error: unknown): string | undefined =>
  instance ? instance.fatal(error) : String(error);

function report(error: unknown): void {
  const fatal = fatalOf(error);
  post(fatal ? { kind: "fatal", text: fatal } : { kind: "error", text: (error as Error).message });
}

let queue = Promise.resolve();
addEventListener(
  "message",
  ({ data: [name, ...values] }: MessageEvent<[keyof Calls, ...unknown[]]>) => {
    const call = () => (calls[name] as (...values: unknown[]) => unknown)(...values);
    queue = queue.then(call).then((value) => post({ kind: "result", value }), report);
  },
);

// A trap in an `async` function of the module settles no promise, and arrives here.
function stop(event: Event, error: unknown): void {
  event.preventDefault();
  post({ kind: "fatal", text: fatalOf(error) ?? String(error) });
}
addEventListener("error", (event) => stop(event, event.error));
addEventListener("unhandledrejection", (event) => stop(event, event.reason));
