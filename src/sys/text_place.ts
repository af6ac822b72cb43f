import { GwError } from "./errors.ts";

/** A line of a hand-edited file, for messages. */
export interface TextPlace {
  /** `path:line`. */
  name: string;
  /** The line, or the part of a long one around the fault. */
  text: string;
}

const MOST_SHOWN = 120;

export function placeAt(path: string, text: string, offset: number): TextPlace {
  const before = text.slice(0, offset).split("\n");
  return placeAtLine(path, text, before.length, before.at(-1)?.length);
}

/** `line` counts from 1. */
export function placeAtLine(path: string, text: string, line: number, column = 0): TextPlace {
  const whole = text.split("\n")[line - 1] ?? "";
  const start = whole.length > MOST_SHOWN ? Math.max(0, column - MOST_SHOWN / 2) : 0;
  const end = start + MOST_SHOWN;
  return {
    name: `${path}:${line}`,
    text: `${start ? "…" : ""}${whole.slice(start, end).trim()}${whole[end] ? "…" : ""}`,
  };
}

const quote = ({ text }: TextPlace): string => text && ` The line reads: ${text}`;

/** The error for a line that cannot be used. `hint` goes before the usual one. */
export function faultAt(place: TextPlace, fault: string, hint = ""): GwError {
  const message = `${place.name}: ${fault}.${quote(place)}`;
  return new GwError("invalid-config", message, `${hint}Correct that line, then run the command again.`);
}

/** The warning for a line that has no effect. */
export function warningAt(place: TextPlace, fault: string, hint: string): { message: string; hint: string } {
  return { message: `${place.name}: ${fault}.`, hint: hint + quote(place) };
}
