// One model on its way to the screen.

import type { Source } from "./protocol.js";

export interface Wish {
  fetch: (signal: AbortSignal) => Source | Promise<Source>;
  /** Whether the attributes were given for it, which they are not for a dropped file. */
  isNamed: boolean;
}

export class Opening {
  stage: "fetching" | "reading" | "drawing" | "shown" | "failed" = "fetching";
  /** Settles when the worker has the model, or never will. */
  loaded: Promise<void> = Promise.resolve();
  /** For messages. */
  name = "The model";
  readonly shown: Promise<void>;
  readonly #fetching = new AbortController();
  #resolve!: () => void;
  #reject!: (error: Error) => void;

  /** Whoever waits for an `earlier` model gets this one. */
  constructor(
    readonly wish?: Wish,
    earlier?: Opening,
  ) {
    this.shown = new Promise((...ends) => ([this.#resolve, this.#reject] = ends));
    // This also keeps a failure that nobody waits for from counting as unhandled.
    this.shown.then(earlier && earlier.#resolve, earlier ? earlier.#reject : () => {});
    earlier?.abort(new Error("another model has taken its place"));
  }

  load(wish: Wish, read: (source: Source) => Promise<void>): Promise<void> {
    const { signal } = this.#fetching;
    const load = async (): Promise<void> => {
      const source = await wish.fetch(signal);
      signal.throwIfAborted();
      const [first, ...others] = source.files.map(([name]) => name);
      if (first?.includes(".") && !others.length) this.name = first;
      this.stage = "reading";
      await read(source);
      signal.throwIfAborted();
      this.stage = "drawing";
    };
    return (this.loaded = load());
  }

  abort(reason: Error): void {
    this.#fetching.abort(reason);
  }

  succeed(): void {
    this.stage = "shown";
    this.#resolve();
  }

  fail(error: Error): void {
    this.stage = "failed";
    this.abort(error);
    this.#reject(error);
  }
}
