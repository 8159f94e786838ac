import type { ViewFlags } from "./generated/flags.js";

/** As on the command line. An array stands for its numbers, or for several lights. */
export type Value = string | number | boolean | readonly (string | number)[];

/** The flags of `samepix render`, by their names. */
export interface Flags extends ViewFlags {
  /** All give the same bytes. `gpu` fails where there is no WebGPU. */
  backend?: "auto" | "cpu" | "gpu";
}

/** Names and values in turn. @internal */
export function wordsOf(flags: Flags): string[] {
  return (Object.entries(flags) as [string, Value | null | undefined][]).flatMap(
    ([name, value]) => {
      if (value === undefined || value === null) return [];
      const between = { size: "x", light: " " }[name] ?? ",";
      return [name, typeof value === "object" ? value.join(between) : String(value)];
    },
  );
}
