// Asks a worker for frames when they are due, and shows them.

import type { Parts } from "./parts.js";
import type { Input, Output, PageEvent, Picture } from "./protocol.js";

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

const darkness = matchMedia("(prefers-color-scheme: dark)");

export const imageOf = ({ size, pixels }: Picture): ImageData =>
  new ImageData(new Uint8ClampedArray(pixels.buffer), ...size);

/** Starts a frame, unless there is nothing to draw yet. It yields nothing if it has failed. */
export type Drawer = (input: Input) => Promise<Output | undefined> | undefined;

export class Screen {
  readonly #host: HTMLElement;
  readonly #parts: Parts;
  readonly #drawer: Drawer;
  #events: PageEvent[] = [];
  #isDrawing = false;
  #wantsFrame = false;
  #isInSight = true;
  #timer?: ReturnType<typeof setTimeout>;
  readonly redraw = (): void => void this.#draw();

  constructor(host: HTMLElement, parts: Parts, drawer: Drawer) {
    [this.#host, this.#parts, this.#drawer] = [host, parts, drawer];
    new ResizeObserver(this.redraw).observe(host);
    new IntersectionObserver((changes) => {
      this.#isInSight = changes.at(-1)!.isIntersecting;
      if (this.#isInSight) this.redraw();
    }).observe(host);
  }

  /** The listener would keep an element alive that has left the page. */
  followTheme(follows: boolean): void {
    darkness[follows ? "addEventListener" : "removeEventListener"]("change", this.redraw);
  }

  send(event: PageEvent): void {
    this.#events.push(event);
    queueMicrotask(this.redraw);
  }

  /** One frame is under way at a time. Events wait for the next, so a slow picture drops none. */
  async #draw(): Promise<void> {
    const scale = Math.min(devicePixelRatio, FINEST_SCALE);
    const size: Input["size"] = [
      Math.round(this.#host.clientWidth * scale),
      Math.round(this.#host.clientHeight * scale),
    ];
    this.#wantsFrame = true;
    if (this.#isDrawing || size.includes(0)) return;
    const drawing = this.#drawer({ size, scale, isDark: darkness.matches, events: this.#events });
    if (!drawing) return;
    [this.#isDrawing, this.#wantsFrame, this.#events] = [true, false, []];
    clearTimeout(this.#timer);
    const output = await this.#parts.during("Working…", drawing);
    this.#isDrawing = false;
    if (this.#wantsFrame) return this.redraw();
    if (!output || output.wait === null) return;
    // What moves by itself rests while it is out of sight. A hidden page has no animation frames.
    const animate = (): unknown => this.#isInSight && requestAnimationFrame(this.redraw);
    this.#timer = setTimeout(output.isExact ? animate : this.redraw, output.wait);
  }

  show(output: Output): void {
    const { canvas, field } = this.#parts;
    const [width, height] = output.size;
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    canvas.getContext("2d", { alpha: false })?.putImageData(imageOf(output), 0, 0);
    canvas.style.cursor = CURSORS[output.cursor] ?? "";
    canvas.ariaLabel = `3D view of ${output.name}`;
    const [from, to] = output.isTyping ? [canvas, field] : [field, canvas];
    if (from.matches(":focus")) to.focus({ preventScroll: true });
  }
}
