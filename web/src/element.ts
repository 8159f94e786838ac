// <samepix-viewer>. It passes events to a worker, and shows the frames that come back.

import { type Flags, wordsOf } from "./flags.js";
import { listen } from "./input.js";
import { Parts } from "./parts.js";
import type { Effect, Output, PageEvent, Picture, Source } from "./protocol.js";
import { Remote } from "./remote.js";
import { ofAddress, ofDrop, ofFiles } from "./sources.js";

export type { Flags };

/** What `doctor` has found. */
export interface Diagnosis {
  /** A table in Markdown. */
  report: string;
  isExact: boolean;
}

/** A phone's third pixel to a point would only double the time of a frame. */
const FINEST_SCALE = 2;

const CURSORS: Record<string, string> = {
  Crosshair: "crosshair",
  Grab: "grab",
  Grabbing: "grabbing",
  PointingHand: "pointer",
  ResizeHorizontal: "ew-resize",
  Text: "text",
};

const NOTHING: Source = { files: [] };
const darkness = matchMedia("(prefers-color-scheme: dark)");

const imageOf = ({ size, pixels }: Picture): ImageData =>
  new ImageData(new Uint8ClampedArray(pixels.buffer), ...size);

/** One model on its way to the screen. */
class Opening {
  resolve!: () => void;
  reject!: (error: Error) => void;
  readonly shown = new Promise<void>((...ends) => ([this.resolve, this.reject] = ends));
  /** Settles when the worker has the model. */
  loaded?: Promise<void>;
  /** Whether it has settled, and whether the model is yet to be on the screen. */
  isOver = false;
  isNews = false;

  constructor() {
    // The viewer shows a failure itself, so nobody needs to be waiting for it.
    this.shown.catch(() => {});
  }
}

/**
 * Shows the model that `src` names, or that is dropped on it. Each view flag is an attribute, and so is `backend`.
 * It fires `load` when a model is on the screen, and an `error` with a message when one cannot be.
 */
export class SamepixViewer extends HTMLElement {
  readonly #parts = new Parts(this);
  #remote?: Remote;
  #opening = new Opening();
  #keys: string[] = [];
  #events: PageEvent[] = [];
  #isDrawing = false;
  #wantsFrame = false;
  #timer?: ReturnType<typeof setTimeout>;
  #hasDrawn = false;
  #isRecovering = false;
  #renderer = "";
  /** The `src` that was last opened, and the other attributes as the worker has them. */
  #source?: string | null;
  #attributes = "";
  readonly #redraw = (): void => void this.#draw();

  constructor() {
    super();
    const { canvas, field, picker, stop } = this.#parts;
    listen(canvas, field, {
      send: (event) => (this.#events.push(event), queueMicrotask(this.#redraw)),
      ownsPage: () => this.#ownsPage,
      uses: (key) => this.#keys.includes(key),
    });
    new ResizeObserver(this.#redraw).observe(this);
    new MutationObserver(() => this.#follow()).observe(this, { attributes: true });
    picker.onchange = () => {
      if (picker.files?.length) void this.#open(ofFiles(picker.files), false);
      picker.value = "";
    };
    stop.onclick = () => this.#restart("it was stopped");
    this.addEventListener("dragover", (event) => event.preventDefault());
    this.addEventListener("drop", (event) => {
      event.preventDefault();
      if (event.dataTransfer?.types.includes("Files"))
        void this.#open(ofDrop(event.dataTransfer), false);
    });
  }

  /** Kept when the first exact frame of the latest model is on the screen, and broken if it cannot be shown. */
  get ready(): Promise<void> {
    this.#follow();
    return this.#opening.shown;
  }

  /** What has drawn the picture on the screen, such as `gpu (WebGPU)`. */
  get renderer(): string {
    return this.#renderer;
  }

  /** Shows the first model among `files`. The others may be its textures, or more models. */
  open(files: Iterable<File>): Promise<void> {
    return this.#open(ofFiles(files), true);
  }

  /** Draws the model as `samepix render` would with these flags, whatever the viewer shows. */
  async render(flags: Flags = {}): Promise<ImageData> {
    return imageOf(await (await this.#withModel()).call("render", wordsOf(flags)));
  }

  /** The flags with which `render` draws what the viewer shows. */
  async flags(): Promise<Flags> {
    const [words, flags] = [
      await (await this.#withModel()).call("flags"),
      new Map<string, string>(),
    ];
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
    darkness.addEventListener("change", this.#redraw);
    this.#parts.canvas.classList.toggle("owner", this.#ownsPage);
    if (this.#ownsPage) this.focus();
    this.#follow();
  }

  /** @internal */
  disconnectedCallback(): void {
    // One that is only moved keeps its model.
    queueMicrotask(() => {
      if (this.isConnected) return;
      darkness.removeEventListener("change", this.#redraw);
      this.#remote?.stop("the viewer has left the page");
      this.#remote = this.#source = undefined;
    });
  }

  get #ownsPage(): boolean {
    return this.autofocus && window === top;
  }

  /** The worker, which is started if there is none, and has the attributes as they now are. */
  #start(): Remote {
    if (!this.#remote) {
      const remote = new Remote({ wake: this.#redraw, fatal: (cause) => this.#restart(cause) });
      remote.started.then(
        (keys) => (this.#keys = keys),
        (error: Error) =>
          remote === this.#remote && this.#parts.tell(`The viewer cannot start: ${error.message}`),
      );
      [this.#remote, this.#hasDrawn, this.#attributes] = [remote, false, ""];
    }
    const words = [...this.attributes].flatMap((it) =>
      it.name === "src" ? [] : [it.name, it.value],
    );
    if (this.#attributes !== JSON.stringify(words)) {
      this.#attributes = JSON.stringify(words);
      this.#remote.call("setAttributes", words).then(this.#redraw, () => {});
    }
    return this.#remote;
  }

  #follow(): void {
    const source = this.getAttribute("src");
    if (!this.isConnected) return;
    if (source === this.#source) return void (this.#remote && this.#start());
    void this.#open(source ? ofAddress(source) : NOTHING, true);
  }

  async #withModel(): Promise<Remote> {
    this.#follow();
    if (!this.#opening.loaded) throw new Error("the viewer is in no page");
    await this.#opening.loaded;
    return this.#start();
  }

  /** The model `isNamed` if the attributes were given for it. */
  #open(source: Source | Promise<Source>, isNamed: boolean): Promise<void> {
    const [earlier, remote] = [this.#opening, this.#start()];
    const opening = (this.#opening = new Opening());
    this.#source = this.getAttribute("src");
    // Whoever waits for an earlier model gets this one.
    opening.shown.then(earlier.resolve, earlier.reject);
    const load = async (): Promise<void> => {
      const files = await source;
      if (opening === this.#opening) await remote.call("open", files, isNamed);
    };
    opening.loaded = this.#parts.during("Reading the model…", load());
    opening.loaded
      .then(
        () => (opening.isNews = true),
        (error: Error) => {
          if (opening !== this.#opening) return;
          remote.call("showFailure", error.message).catch(() => {});
          this.#fail(error);
        },
      )
      .finally(() => ((opening.isOver = true), this.#redraw()));
    return opening.shown;
  }

  #fail(error: Error): void {
    this.#opening.reject(error);
    this.dispatchEvent(new ErrorEvent("error", { error, message: error.message }));
  }

  /** After a trap the worker's memory cannot be trusted, so another takes its place, with no model. */
  #restart(cause: string): void {
    const error = new Error(`The model cannot be shown: ${cause}`);
    this.#remote?.stop(error.message);
    this.#remote = undefined;
    this.#fail(error);
    const opening = (this.#opening = new Opening());
    opening.reject(error);
    [opening.loaded, opening.isOver] = [opening.shown, true];
    // If even an empty viewer fails, the next file is the next try.
    if (this.#isRecovering) return this.#parts.tell(error.message);
    this.#isRecovering = true;
    this.#start()
      .call("showFailure", error.message)
      .then(this.#redraw, () => {});
  }

  /** One frame is under way at a time. Events wait for the next, so a slow picture drops none. */
  async #draw(): Promise<void> {
    const [remote, opening, events] = [this.#remote, this.#opening, this.#events];
    const scale = Math.min(devicePixelRatio, FINEST_SCALE);
    const size = [this.clientWidth, this.clientHeight].map((it) => Math.round(it * scale));
    this.#wantsFrame = true;
    if (this.#isDrawing || !remote || size.includes(0) || !(this.#hasDrawn || opening.isOver))
      return;
    [this.#isDrawing, this.#wantsFrame, this.#events] = [true, false, []];
    clearTimeout(this.#timer);
    const isNews = opening.isNews;
    try {
      const input = { size: size as Output["size"], scale, isDark: darkness.matches, events };
      const output = await this.#parts.during("Working…", remote.call("frame", input));
      this.#show(output);
      if (isNews && output.isExact) {
        opening.isNews = false;
        opening.resolve();
        this.dispatchEvent(new Event("load"));
      }
      // A hidden page has no animation frames, so what moves by itself rests there.
      const later = output.isExact ? () => requestAnimationFrame(this.#redraw) : this.#redraw;
      if (output.wait !== null) this.#timer = setTimeout(later, output.wait);
    } catch (error) {
      if (remote === this.#remote) this.#restart((error as Error).message);
    }
    this.#isDrawing = false;
    if (this.#wantsFrame) this.#redraw();
  }

  #show(output: Output): void {
    const { canvas, field } = this.#parts;
    const [width, height] = output.size;
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    canvas.getContext("2d", { alpha: false })?.putImageData(imageOf(output), 0, 0);
    canvas.style.cursor = CURSORS[output.cursor] ?? "";
    canvas.ariaLabel = `3D view of ${output.name}`;
    const [from, to] = output.isTyping ? [canvas, field] : [field, canvas];
    if (from.matches(":focus")) to.focus({ preventScroll: true });
    [this.#renderer, this.#hasDrawn, this.#isRecovering] = [output.renderer, true, false];
    output.effects.forEach((it) => this.#carryOut(it));
  }

  #carryOut(effect: Effect): void {
    if (effect.kind === "say") console.info(effect.text);
    else if (effect.kind === "warn") console.warn(effect.text);
    else if (effect.kind === "copy") this.#parts.copy(effect.text);
    else if (effect.kind === "save") this.#parts.save(effect.name, effect.base64);
    else if (effect.kind === "pick") this.#parts.picker.click();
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
