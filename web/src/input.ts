// Turns the browser's events into the viewer's, and decides which of them the page keeps.

import type { PageEvent, Place } from "./protocol.js";

export interface Receiver {
  send(event: PageEvent): void;
  /** Whether the page has nothing but the viewer, and so no need to scroll. */
  ownsPage(): boolean;
  /** Whether the viewer has a use for a key such as `Ctrl+O`. */
  uses(key: string): boolean;
}

/** `field` is hidden. It has the focus while text is typed, for a phone's keyboard and for pasting. */
export function listen(
  canvas: HTMLCanvasElement,
  field: HTMLInputElement,
  receiver: Receiver,
): void {
  const fingers = new Map<number, Place>();
  // Tab walks once the viewer has been clicked, and otherwise moves on to the page's next control.
  let wasClicked = false;
  const isEngaged = (): boolean =>
    receiver.ownsPage() || [canvas, field].some((it) => it.matches(":focus"));
  const engage = (): void => {
    if (!field.matches(":focus")) canvas.focus({ preventScroll: true });
    wasClicked = true;
  };
  const send = (event: MouseEvent | KeyboardEvent, ...told: PageEvent[]): void => {
    const command = event.ctrlKey || event.metaKey;
    receiver.send({ kind: "modifiers", alt: event.altKey, shift: event.shiftKey, command });
    told.forEach((it) => receiver.send(it));
  };

  const point = (event: PointerEvent): void => {
    const place: Place = [event.offsetX, event.offsetY];
    const type = event.type.replace("pointer", "");
    if (event.pointerType === "touch") {
      if (type === "leave" || (type !== "down" && !fingers.has(event.pointerId))) return;
      if (type === "down" || type === "move") fingers.set(event.pointerId, place);
      else fingers.delete(event.pointerId);
      // A finger that scrolls the page is cancelled, and never lifted.
      if (type === "up") engage();
      send(event, {
        kind: "touch",
        fingers: [...fingers.values()],
        isCancelled: type === "cancel",
      });
    } else if (type === "down" || type === "up") {
      if (type === "down") canvas.setPointerCapture(event.pointerId);
      engage();
      send(event, { kind: "button", place, button: event.button, isDown: type === "down" });
    } else {
      send(
        event,
        type === "move" ? { kind: "move", place } : { kind: type === "leave" ? "leave" : "blur" },
      );
    }
  };
  for (const type of ["down", "move", "up", "cancel", "leave"] as const) {
    canvas.addEventListener(`pointer${type}`, point);
  }
  // A press would take the focus from the field, and the menu would cut short a zoom by the right button.
  canvas.onmousedown = canvas.oncontextmenu = (event: MouseEvent) => event.preventDefault();

  const scroll = (event: WheelEvent): void => {
    if (!isEngaged() && !event.ctrlKey) return;
    event.preventDefault();
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 100 / 3;
    send(
      event,
      { kind: "move", place: [event.offsetX, event.offsetY] },
      { kind: "wheel", delta: [event.deltaX * unit, event.deltaY * unit] },
    );
  };
  canvas.addEventListener("wheel", scroll, { passive: false });

  const press = (event: KeyboardEvent): void => {
    const { key: value, code, repeat: repeats, shiftKey } = event;
    const isAltGraph = event.getModifierState("AltGraph");
    const [isDown, isChord] = [
      event.type === "keydown",
      (event.ctrlKey || event.metaKey) && !isAltGraph,
    ];
    const mayTab = !shiftKey && (wasClicked || receiver.ownsPage());
    if (event.isComposing || /^F\d/.test(value) || (value === "Tab" && !mayTab)) return;
    const chord = `Ctrl+${shiftKey ? "Shift+" : ""}${value.toUpperCase()}`;
    const isText = !isChord && [...value].length === 1;
    const isOurs = isChord ? receiver.uses(chord) : isText || !(event.altKey || value === "Dead");
    if (isOurs) event.preventDefault();
    send(event, { kind: "key", value, code, isDown, repeats });
    if (isDown && isText) receiver.send({ kind: "text", text: value });
  };
  for (const target of [canvas, field]) {
    target.onkeydown = target.onkeyup = press;
    target.onblur = ({ relatedTarget }) => {
      if (relatedTarget === canvas || relatedTarget === field) return;
      wasClicked = false;
      receiver.send({ kind: "blur" });
    };
  }

  const type = (event: Event): void => {
    if ((event as InputEvent).isComposing) return;
    if (field.value) receiver.send({ kind: "text", text: field.value });
    field.value = "";
  };
  field.oninput = type;
  field.addEventListener("compositionend", type);
  // A phone's keyboard names no keys.
  field.onbeforeinput = ({ inputType }) => {
    if (inputType !== "deleteContentBackward" || field.value) return;
    for (const isDown of [true, false]) {
      receiver.send({ kind: "key", value: "Backspace", code: "", isDown, repeats: false });
    }
  };
}
