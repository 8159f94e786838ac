// What the element has in its shadow tree. Text from a file only ever becomes `textContent`.

import style from "./element.css";

type Tags = HTMLElementTagNameMap;

function make<Tag extends keyof Tags>(
  tag: Tag,
  properties: Partial<Tags[Tag]>,
  ...children: Node[]
): Tags[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export class Parts {
  readonly canvas = make("canvas", { tabIndex: 0, role: "application", width: 0, height: 0 });
  readonly field = make("input", {
    id: "field",
    tabIndex: -1,
    autocapitalize: "off",
    ariaLabel: "Text",
  });
  readonly picker = make("input", { type: "file", multiple: true, hidden: true });
  readonly stop = make("button", { textContent: "Stop" });
  readonly #work = make("span", {});
  readonly #busy = make(
    "div",
    { id: "busy", className: "card slow", hidden: true },
    this.#work,
    this.stop,
  );
  readonly #text = make("pre", {});
  readonly #copy = make("button", { textContent: "Copy" });
  readonly #close = make("button", { textContent: "Close" });
  readonly #choose = make("button", {
    className: "card",
    textContent: "Choose files…",
    hidden: true,
  });
  readonly #note = make(
    "div",
    { id: "note", className: "card", role: "alert", hidden: true },
    this.#text,
    this.#copy,
    new Text(" "),
    this.#close,
  );
  readonly #tasks = new Set<{ words: string }>();

  constructor(host: HTMLElement) {
    const root = host.attachShadow({ mode: "open", delegatesFocus: true });
    root.append(
      make("style", { textContent: style }),
      this.canvas,
      this.field,
      this.picker,
      this.#busy,
      this.#note,
      this.#choose,
    );
    this.#choose.onclick = () => (this.picker.click(), (this.#choose.hidden = true));
    this.canvas.addEventListener("focus", () => (this.#choose.hidden = true));
    this.#close.onclick = () => {
      this.#note.hidden = true;
      this.canvas.focus();
    };
    this.#copy.onclick = () => {
      getSelection()?.selectAllChildren(this.#text);
      // Without leave to write to the clipboard, the text is at least selected.
      navigator.clipboard?.writeText(this.#text.textContent).then(
        () => (this.#copy.textContent = "Copied"),
        () => {},
      );
    };
  }

  /** Shows a text that can be copied. */
  tell(text: string): void {
    [this.#text.textContent, this.#copy.textContent, this.#note.hidden] = [text, "Copy", false];
  }

  /** Says what is going on if that takes long, with a button to stop it. */
  async during<T>(words: string, work: Promise<T>): Promise<T> {
    const task = { words };
    const show = (): void => {
      const [first] = this.#tasks;
      [this.#work.textContent, this.#busy.hidden] = [first?.words ?? "", !first];
    };
    this.#tasks.add(task);
    show();
    return work.finally(() => (this.#tasks.delete(task), show()));
  }

  /** A browser opens its dialog only soon after a click, and a slow frame may have come between. */
  pick(): void {
    if (navigator.userActivation?.isActive !== false) return this.picker.click();
    this.#choose.hidden = false;
    this.#choose.focus();
  }

  copy(text: string): void {
    (navigator.clipboard?.writeText(text) ?? Promise.reject(new Error())).catch(() =>
      this.tell(text),
    );
  }

  save(name: string, base64: string): void {
    make("a", { download: name, href: `data:image/png;base64,${base64}` }).click();
  }
}
