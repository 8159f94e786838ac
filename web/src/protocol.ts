// What the element and its worker say to each other. The twins of these types are in src/viewer/page/.

/** In CSS pixels. */
export type Place = [number, number];

export type PageEvent =
  | { kind: "modifiers"; alt: boolean; shift: boolean; command: boolean }
  | { kind: "move"; place: Place }
  | { kind: "button"; place: Place; button: number; isDown: boolean }
  | { kind: "leave" }
  | { kind: "wheel"; delta: Place }
  | { kind: "touch"; fingers: Place[]; isCancelled: boolean }
  | { kind: "key"; value: string; code: string; isDown: boolean; repeats: boolean }
  | { kind: "text"; text: string }
  | { kind: "blur" };

export interface Input {
  /** In physical pixels. */
  size: [number, number];
  scale: number;
  isDark: boolean;
  events: PageEvent[];
}

export type Effect =
  | { kind: "say" | "warn" | "copy"; text: string }
  | { kind: "save"; name: string; base64: string }
  | { kind: "pick" | "doctor" | "release" };

export interface Picture {
  size: [number, number];
  pixels: Uint8Array<ArrayBuffer>;
}

export interface Output extends Picture {
  /** Milliseconds until the next frame is due, if one is without any input. */
  wait: number | null;
  isExact: boolean;
  isTyping: boolean;
  cursor: string;
  name: string;
  renderer: string;
  effects: Effect[];
}

export interface Source {
  /** A string is a `data:` address, which can take seconds to decode. */
  files: [name: string, content: Blob | string][];
  /** An address on the server that has any other file, whose name is its path there. */
  server?: string;
}

/** The worker takes one call at a time, in their order. Flags are names and values in turn. */
export interface Calls {
  /** Takes the module, or its xz in base64, and the page's address. Returns the names of the keys that it uses. */
  start(module: WebAssembly.Module | string, base: string): Promise<string[]>;
  setAttributes(words: string[]): void;
  open(source: Source, isNamed: boolean): Promise<void>;
  showFailure(cause: string): void;
  frame(input: Input): Promise<Output>;
  flags(): string[];
  render(words: string[]): Promise<Picture>;
  /** Returns whether all is exact. */
  doctor(): Promise<boolean>;
}

export type Message =
  | { kind: "result"; value: unknown }
  | { kind: "error" | "fatal" | "line"; text: string }
  | { kind: "wake" };
