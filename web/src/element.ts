// <samepix-viewer>. It follows its attributes, and keeps a worker that has its model.

import { type Flags, wordsOf } from "./flags.js";
import { listen } from "./input.js";
import { Opening, type Wish } from "./opening.js";
import { Parts } from "./parts.js";
import type { Effect, Input, Output } from "./protocol.js";
import { Remote } from "./remote.js";
import { Screen, imageOf } from "./screen.js";
import { ofAddress, ofDrop, ofFiles } from "./sources.js";

export type { Flags };

/** What `doctor` has found. */
export interface Diagnosis {
  /** A table in Markdown. */
  report: string;
  isExact: boolean;
}

const NO_FLAG = /^(src|id|class|style|hidden|title|data-.*|aria-.*)$/;

/**
 * Shows the model that `src` names, or that is dropped on it. Each view flag is an attribute, and so is `backend`.
 * It fires `load` when a model is on the screen, and an `error` with a message when one cannot be.
 */
export class SamepixViewer extends HTMLElement {
  readonly #parts = new Parts(this);
  readonly #screen = new Screen(this, this.#parts, (input) => this.#draw(input));
  #remote?: Remote;
  #opening = new Opening();
  #keys: string[] = [];
  #hasDrawn = false;
  #isRecovering = false;
  #renderer = "";
  /** The `src` that was last opened, and the other attributes as the worker has them. */
  #src?: string | null;
  #attributes = "";

  constructor() {
    super();
    const { canvas, field, picker, stop } = this.#parts;
    listen(canvas, field, {
      send: (event) => this.#screen.send(event),
      ownsPage: () => this.#ownsPage,
      uses: (key) => this.#keys.includes(key),
    });
    new MutationObserver(() => this.#follow()).observe(this, { attributes: true });
    const take = (source: ReturnType<Wish["fetch"]>): void =>
      void this.#open({ fetch: () => source, isNamed: false });
    picker.onchange = () => {
      if (picker.files?.length) take(ofFiles(picker.files));
      picker.value = "";
    };
    stop.onclick = () => {
      if (this.#opening.stage === "fetching")
        this.#opening.abort(new Error("Reading the model was stopped"));
      else this.#restart("it was stopped");
    };
    this.addEventListener("dragover", (event) => event.preventDefault());
    this.addEventListener("drop", (event) => {
      event.preventDefault();
      if (event.dataTransfer?.types.includes("Files")) take(ofDrop(event.dataTransfer));
    });
  }

  /** The model's address. */
  get src(): string {
    return this.getAttribute("src") ?? "";
  }

  set src(address: string) {
    this.setAttribute("src", address);
  }

  /** Kept when the first exact frame of the latest model is on the screen, and broken if it cannot be shown. */
  get ready(): Promise<void> {
    return this.#latest().shown;
  }

  /** What has drawn the picture on the screen, such as `gpu (WebGPU)`. */
  get renderer(): string {
    return this.#renderer;
  }

  /** Shows the first model among `files`. The others may be its textures, or more models. */
  open(files: Iterable<File>): Promise<void> {
    const source = ofFiles(files);
    return this.#open({ fetch: () => source, isNamed: true });
  }

  /** Draws the model as `samepix render` would with these flags, whatever the viewer shows. */
  async render(flags: Flags = {}): Promise<ImageData> {
    const [words, opening] = [wordsOf(flags), this.#latest()];
    await opening.loaded.catch((error: unknown) => {
      // A file that somebody has dropped in vain leaves the model as it was.
      if (opening.wish?.isNamed) throw error;
    });
    if (opening !== this.#opening) throw new Error("another model has taken its place");
    return imageOf(await this.#start().call("render", words));
  }

  /** The flags with which `render` draws what the viewer shows. */
  async flags(): Promise<Flags> {
    await this.#latest().loaded.catch(() => {});
    const [words, flags] = [await this.#start().call("flags"), new Map<string, string>()];
    while (words.length) {
      const [name = "", value] = words.splice(0, 2);
      flags.set(name, [flags.get(name), value].filter(Boolean).join(" "));
    }
    return Object.fromEntries(flags);
  }

  /** Draws known pictures in every way that this browser has, and shows whether their bytes are right. */
  async doctor(): Promise<Diagnosis> {
    let report = "";
    const show = (end: string): void => this.#parts.tell(`${report}\n${end}`.trim());
    const remote = new Remote({ line: (text) => ((report += `${text}\n`), show("Checking…")) });
    show("Checking…");
    const isExact = await remote.call("doctor").catch((error: Error) => {
      report += `\nFAILED: ${error.message}\n`;
      return false;
    });
    remote.stop("");
    show(isExact ? "All is exact." : "");
    return { report, isExact };
  }

  /** @internal */
  connectedCallback(): void {
    this.#screen.followTheme(true);
    this.#parts.canvas.classList.toggle("owner", this.#ownsPage);
    if (this.#ownsPage) this.focus();
    const { wish } = this.#opening;
    if (!this.#remote && wish && this.getAttribute("src") === this.#src) void this.#open(wish);
    this.#follow();
  }

  /** @internal */
  disconnectedCallback(): void {
    // One that is only moved keeps its model.
    queueMicrotask(() => {
      if (this.isConnected) return;
      this.#screen.followTheme(false);
      const error = new Error("the viewer has left the page");
      this.#remote?.stop(error.message);
      this.#remote = undefined;
      this.#opening.fail(error);
    });
  }

  get #ownsPage(): boolean {
    return this.autofocus && window === top;
  }

  /** The worker, which is started if there is none, and has the attributes as they now are. */
  #start(): Remote {
    if (!this.isConnected) throw new Error("the viewer is in no page");
    if (!this.#remote) {
      const remote = new Remote({
        wake: this.#screen.redraw,
        fatal: (cause) => this.#restart(cause),
      });
      remote.started.then(
        (keys) => (this.#keys = keys),
        (error: Error) => {
          if (remote !== this.#remote) return;
          remote.stop(error.message);
          this.#remote = undefined;
          this.#parts.tell(`The viewer cannot start: ${error.message}`);
        },
      );
      [this.#remote, this.#hasDrawn, this.#attributes] = [remote, false, ""];
    }
    if (this.#attributes !== JSON.stringify(this.#words)) {
      this.#attributes = JSON.stringify(this.#words);
      this.#remote.call("setAttributes", this.#words).then(this.#screen.redraw, () => {});
    }
    return this.#remote;
  }

  get #words(): string[] {
    return [...this.attributes].flatMap((it) => (NO_FLAG.test(it.name) ? [] : [it.name, it.value]));
  }

  /** Catches up with the attributes. */
  #follow(): void {
    const [src, { wish, stage }] = [this.getAttribute("src"), this.#opening];
    if (!this.isConnected) return;
    if (src !== this.#src) {
      void this.#open({
        fetch: (signal) => (src ? ofAddress(src, signal) : { files: [] }),
        isNamed: true,
      });
    } else if (this.#remote && this.#attributes !== JSON.stringify(this.#words)) {
      // It may be an attribute that has kept the model from opening.
      if (wish?.isNamed && stage === "failed") void this.#open(wish);
      else this.#start();
    }
  }

  #latest(): Opening {
    this.#follow();
    return this.#opening;
  }

  #open(wish: Wish): Promise<void> {
    const opening = (this.#opening = new Opening(wish, this.#opening));
    this.#src = this.getAttribute("src");
    if (!this.isConnected) return opening.shown;
    const remote = this.#start();
    const loaded = opening.load(wish, (source) => remote.call("open", source, wish.isNamed));
    const fail = (error: Error): void => {
      if (opening !== this.#opening || opening.stage === "failed") return;
      remote.call("showFailure", error.message).catch(() => {});
      this.#fail(error);
    };
    void this.#parts.during("Reading the model…", loaded).catch(fail).then(this.#screen.redraw);
    return opening.shown;
  }

  #fail(error: Error): void {
    this.#opening.fail(error);
    this.dispatchEvent(new ErrorEvent("error", { error, message: error.message }));
  }

  /** After a trap the worker's memory cannot be trusted, so another takes its place, with no model. */
  #restart(cause: string): void {
    const error = new Error(`${this.#opening.name} cannot be shown: ${cause}`);
    this.#remote?.stop(error.message);
    this.#remote = undefined;
    // If even an empty viewer fails, the next file is the next try.
    if (this.#isRecovering) this.#parts.tell(error.message);
    else
      this.#start()
        .call("showFailure", error.message)
        .then(this.#screen.redraw, () => {});
    this.#isRecovering = true;
    this.#opening.fail(error);
    this.#opening = new Opening();
    this.#fail(error);
  }

  #draw(input: Input): Promise<Output | undefined> | undefined {
    const [remote, opening] = [this.#remote, this.#opening];
    if (!remote || (!this.#hasDrawn && ["fetching", "reading"].includes(opening.stage))) return;
    const isAwaited = opening.stage === "drawing";
    const show = (output: Output): Output => {
      this.#screen.show(output);
      [this.#renderer, this.#hasDrawn, this.#isRecovering] = [output.renderer, true, false];
      output.effects.forEach((it) => this.#carryOut(it));
      if (isAwaited && output.isExact && opening === this.#opening) {
        opening.succeed();
        this.dispatchEvent(new Event("load"));
      }
      return output;
    };
    const fail = (error: Error): undefined =>
      void (remote === this.#remote && this.#restart(error.message));
    return remote.call("frame", input).then(show).catch(fail);
  }

  #carryOut(effect: Effect): void {
    if (effect.kind === "say") console.info(effect.text);
    else if (effect.kind === "warn") console.warn(effect.text);
    else if (effect.kind === "copy") this.#parts.copy(effect.text);
    else if (effect.kind === "save") this.#parts.save(effect.name, effect.base64);
    else if (effect.kind === "pick") this.#parts.pick();
    else if (effect.kind === "doctor") void this.doctor();
    else if (!this.#ownsPage) this.#parts.canvas.blur();
  }
}

declare global {
  interface HTMLElementTagNameMap {
    "samepix-viewer": SamepixViewer;
  }
}

if (!customElements.get("samepix-viewer")) customElements.define("samepix-viewer", SamepixViewer);
