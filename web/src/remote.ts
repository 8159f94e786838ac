// A worker, as the page calls it.

import type { Calls, Message } from "./protocol.js";

// A page that is opened from a disk may start a worker only from a blob.
const SCRIPT = URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" }));

let compiled: ReturnType<typeof compile> | undefined;

/** A shared page has the module in it, packed. Otherwise that lies beside this script. */
async function compile(): Promise<WebAssembly.Module | string> {
  const packed = document.querySelector("script#samepix-wasm")?.textContent;
  if (packed) return packed;
  const { ok, status, body } = await fetch(new URL("./samepix.wasm", import.meta.url));
  if (!ok) throw new Error(`the server answers ${status} for samepix.wasm`);
  // Not every server knows the type.
  return WebAssembly.compileStreaming(
    new Response(body, { headers: { "content-type": "application/wasm" } }),
  );
}

export interface Listeners {
  wake?: () => void;
  line?: (text: string) => void;
  /** The worker has ended by itself. */
  fatal?: (cause: string) => void;
}

export class Remote {
  /** The names of the keys that the viewer uses. */
  readonly started: Promise<string[]>;
  readonly #worker = new Worker(SCRIPT);
  /** In the order of their calls. */
  readonly #waiting: [(value: unknown) => void, (error: Error) => void][] = [];
  #end?: Error;

  constructor(listeners: Listeners) {
    const fail = (cause: string): void => {
      if (this.#end) return;
      this.stop(cause);
      listeners.fatal?.(cause);
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      fail(event.message || "this page allows no worker");
    };
    this.#worker.onmessage = ({ data }: MessageEvent<Message>) => {
      if (data.kind === "result") this.#waiting.shift()?.[0](data.value);
      else if (data.kind === "error") this.#waiting.shift()?.[1](new Error(data.text));
      else if (data.kind === "fatal") fail(data.text);
      else if (data.kind === "wake") listeners.wake?.();
      else listeners.line?.(data.text);
    };
    compiled ??= compile();
    // The next viewer tries again.
    compiled.catch(() => (compiled = undefined));
    this.started = compiled.then((module) => this.#send(["start", module, document.baseURI]));
  }

  #send<T>(message: unknown[]): Promise<T> {
    if (this.#end) return Promise.reject(this.#end);
    this.#worker.postMessage(message);
    return new Promise((resolve, reject) => this.#waiting.push([resolve as () => void, reject]));
  }

  async call<Name extends keyof Calls>(
    name: Name,
    ...values: Parameters<Calls[Name]>
  ): Promise<Awaited<ReturnType<Calls[Name]>>> {
    await this.started;
    return this.#send<Awaited<ReturnType<Calls[Name]>>>([name, ...values]);
  }

  /** Ends the worker at once, whatever it is doing. Every call fails with `cause`. */
  stop(cause: string): void {
    const end = (this.#end ??= new Error(cause));
    this.#worker.terminate();
    for (const [, reject] of this.#waiting.splice(0)) reject(end);
  }
}
